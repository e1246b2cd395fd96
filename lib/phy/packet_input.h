// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>

#include <atomic>
#include <deque>
#include <optional>

namespace gr::radcom
{

//! A transmitter's way in: PDUs on the port `packets`, or a byte stream cut by `packet_len` tags.
class packet_input : virtual public gr::block
{
public:
    bool start() override;

protected:
    struct packet {
        std::vector<uint8_t> bytes;
        pmt::pmt_t tx_time = pmt::PMT_NIL;
    };

    //! PDUs cannot be held back as a stream can, so beyond this many they are dropped.
    static constexpr size_t max_queued = 4096;

    explicit packet_input(size_t max_bytes);

    bool has_queued() const { return !d_queue.empty(); }
    //! The next PDU, or else the next whole packet in the stream from `used` on, which it moves.
    std::optional<packet> next_packet(const uint8_t* stream, int available, int& used);
    uint64_t dropped_packets() const { return d_dropped; }

private:
    void enqueue(const pmt::pmt_t& message);
    void begin_packet(int available, int& used);
    void drop(const std::string& reason);

    const size_t d_max_bytes;
    std::deque<packet> d_queue;
    packet d_partial;
    size_t d_missing = 0; //!< Bytes of d_partial that the stream still owes.
    bool d_skipping = false;
    std::atomic<uint64_t> d_dropped{0};
    const pmt::pmt_t d_length_key = pmt::mp("packet_len"), d_time_key = pmt::mp("tx_time");
};

} // namespace gr::radcom
