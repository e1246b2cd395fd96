// SPDX-License-Identifier: GPL-3.0-or-later
// Stands in for libhackrf, under the real SoapyHackRF. A test preloads it.
//
// As the real one does, it keeps four transfers of 131,072 samples queued, fills the first four
// before the program can have written anything, and cancels those that are queued when it stops.
// HACKRF_FOLDER names where it writes `device.log`, and `air.ci8` with the samples that have left.

#include <atomic>
#include <chrono>
#include <cstdint>
#include <cstdlib>
#include <cstring>
#include <deque>
#include <fstream>
#include <string>
#include <thread>
#include <vector>

namespace
{

constexpr int transfer_bytes = 262144, transfers = 4;

struct transfer {
    void* device;
    char* buffer;
    int buffer_length, valid_length;
    void *rx_context, *tx_context;
};
using callback = int (*)(transfer*);

struct device_list {
    char** serial_numbers;
    int *board_ids, *indices, count;
};

double rate = 10e6;
std::atomic<bool> streaming{false};
std::thread* usb = nullptr;

std::ofstream appending(const char* name)
{
    return std::ofstream(std::getenv("HACKRF_FOLDER") + std::string("/") + name, std::ios::app);
}

int note(const char* name, double value)
{
    appending("device.log") << name << " 0 " << value << '\n';
    return 0;
}

std::vector<char> exchange(callback call, void* context)
{
    std::vector<char> bytes(transfer_bytes);
    transfer packet{nullptr, bytes.data(), transfer_bytes, transfer_bytes, context, context};
    call(&packet);
    return bytes;
}

int start(callback call, void* context, bool transmits)
{
    std::deque<std::vector<char>> queued;
    while (transmits && queued.size() < transfers)
        queued.push_back(exchange(call, context));
    streaming = true;
    usb = new std::thread([=]() mutable {
        const std::chrono::duration<double> period(transfer_bytes / 2 / rate);
        for (auto due = std::chrono::steady_clock::now() + period;; due += period) {
            std::this_thread::sleep_until(due);
            if (!streaming)
                return;
            if (transmits)
                appending("air.ci8").write(queued.front().data(), transfer_bytes);
            queued.push_back(exchange(call, context));
            queued.pop_front();
        }
    });
    return 0;
}

int stop()
{
    if (streaming.exchange(false))
        usb->join(), delete usb;
    return 0;
}

} // namespace

extern "C" {

int hackrf_init() { return 0; }
int hackrf_exit() { return 0; }
device_list* hackrf_device_list()
{
    static device_list one{nullptr, nullptr, nullptr, 1};
    return &one;
}
void hackrf_device_list_free(device_list*) {}
int hackrf_device_list_open(device_list*, int, void** device) { return *device = &rate, 0; }
int hackrf_open_by_serial(const char*, void** device) { return *device = &rate, 0; }
int hackrf_close(void*) { return stop(); }

int hackrf_board_id_read(void*, uint8_t* id) { return *id = 2, 0; }
const char* hackrf_board_id_name(int) { return "HackRF One"; }
int hackrf_version_string_read(void*, char* text, uint8_t) { return strcpy(text, "2022.09.1"), 0; }
int hackrf_board_partid_serialno_read(void*, uint32_t* words) { return memset(words, 90, 24), 0; }
int hackrf_si5351c_read(void*, uint16_t, uint16_t* value) { return *value = 0x51, 0; }

int hackrf_set_sample_rate(void*, double hz) { return note("rate", rate = hz); }
int hackrf_set_baseband_filter_bandwidth(void*, uint32_t hz) { return note("bandwidth", hz); }
int hackrf_set_freq(void*, uint64_t hz) { return note("frequency", hz); }
int hackrf_set_amp_enable(void*, uint8_t on) { return note("amplifier", on); }
int hackrf_set_antenna_enable(void*, uint8_t on) { return note("bias", on); }
int hackrf_set_lna_gain(void*, uint32_t db) { return note("lna_gain", db); }
int hackrf_set_vga_gain(void*, uint32_t db) { return note("vga_gain", db); }
int hackrf_set_txvga_gain(void*, uint32_t db) { return note("tx_gain", db); }

int hackrf_start_tx(void*, callback call, void* context) { return start(call, context, true); }
int hackrf_start_rx(void*, callback call, void* context) { return start(call, context, false); }
int hackrf_stop_tx(void*) { return stop(); }
int hackrf_stop_rx(void*) { return stop(); }
int hackrf_is_streaming(void*) { return streaming ? 1 : -1003; }
}
