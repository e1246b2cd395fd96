// SPDX-License-Identifier: GPL-3.0-or-later
#include "phy/packet_input.h"

#include <utility>

namespace gr::radcom
{

packet_input::packet_input(size_t max_bytes) : d_max_bytes(max_bytes)
{
    set_tag_propagation_policy(TPP_DONT);
    message_port_register_in(pmt::mp("packets"));
    set_msg_handler(pmt::mp("packets"), [this](const pmt::pmt_t& message) { enqueue(message); });
}

// A restart empties the buffers, so the stream goes on somewhere within a later packet.
bool packet_input::start()
{
    if (std::exchange(d_missing, 0))
        drop("the flowgraph was restarted in the middle of it");
    d_partial = {};
    return true;
}

void packet_input::drop(const std::string& reason)
{
    // A flood of bad packets must not become a flood of log lines.
    const uint64_t count = ++d_dropped;
    if ((count & (count - 1)) == 0)
        d_logger->warn("dropped a packet ({} so far): {}", count, reason);
}

void packet_input::enqueue(const pmt::pmt_t& message)
{
    if (!pmt::is_pair(message) || !pmt::is_u8vector(pmt::cdr(message)))
        return drop("it is not a PDU of bytes");
    if (pmt::length(pmt::cdr(message)) > d_max_bytes)
        return drop("it is longer than " + std::to_string(d_max_bytes) + " bytes");
    if (d_queue.size() == max_queued)
        return drop("the queue is full");

    packet queued{pmt::u8vector_elements(pmt::cdr(message))};
    try {
        queued.tx_time = pmt::dict_ref(pmt::car(message), d_time_key, pmt::PMT_NIL);
    } catch (const pmt::exception&) {
        return drop("its metadata is not a dictionary");
    }
    d_queue.push_back(std::move(queued));
}

std::optional<packet_input::packet>
packet_input::next_packet(const uint8_t* stream, int available, int& used)
{
    // The scheduler can see a sender's "done" while its last PDUs still wait at the port.
    if (!stream && finished())
        for (const pmt::pmt_t port = pmt::mp("packets"); !has_queued() && !empty_p(port);)
            enqueue(delete_head_nowait(port));
    if (has_queued()) {
        packet next = std::move(d_queue.front());
        d_queue.pop_front();
        return next;
    }
    while (d_missing == 0 && used < available)
        begin_packet(available, used);
    const int count = int(std::min<size_t>(d_missing, available - used));
    if (count == 0)
        return std::nullopt;
    d_partial.bytes.insert(d_partial.bytes.end(), stream + used, stream + used + count);
    used += count;
    d_missing -= count;
    if (d_missing > 0)
        return std::nullopt;
    return std::exchange(d_partial, {});
}

// Reads the length tag at `used`. Without a usable one, skips to the next tag.
void packet_input::begin_packet(int available, int& used)
{
    const int at = used;
    std::vector<tag_t> tags;
    get_tags_in_window(tags, 0, at, at + 1, d_length_key);
    const long length =
        !tags.empty() && pmt::is_integer(tags[0].value) ? pmt::to_long(tags[0].value) : 0;
    if (length >= 1 && size_t(length) <= d_max_bytes) {
        d_missing = length;
        d_skipping = false;
        get_tags_in_window(tags, 0, at, at + 1, d_time_key);
        d_partial.tx_time = tags.empty() ? pmt::PMT_NIL : tags[0].value;
        return;
    }
    if (!tags.empty() || !d_skipping)
        drop("it has no packet_len tag from 1 to " + std::to_string(d_max_bytes));
    d_skipping = true;
    get_tags_in_window(tags, 0, at + 1, available, d_length_key);
    used = tags.empty() ? available : int(tags[0].offset - nitems_read(0));
}

} // namespace gr::radcom
