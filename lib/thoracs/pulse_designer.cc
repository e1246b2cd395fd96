// SPDX-License-Identifier: GPL-3.0-or-later
#include "thoracs/pulse_designer.h"

#include "thoracs/projection_kernels.h"

#include <gnuradio/fft/fft.h>

#include <atomic>
#include <future>
#include <limits>

namespace gr::radcom
{
namespace
{

//! Fitting has stalled if this many rounds leave more than this share of the error's energy.
constexpr int patience = 32;
constexpr float least_progress = 0.98f;

struct embedding {
    const int* bins;
    const gr_complex* targets;
    int count;
};

} // namespace

//! The transforms and buffers of one thread.
class pulse_designer::worker
{
public:
    explicit worker(const pulse_designer& owner)
        : d_owner(owner), d_length(owner.length()), d_wide_forward(2 * d_length),
          d_wide_inverse(2 * d_length), d_forward(d_length), d_inverse(d_length), d_now(d_length),
          d_before(d_length), d_ahead(d_length), d_held(d_length)
    {
        std::fill_n(d_wide_forward.get_inbuf(), 2 * d_length, 0);
    }

    void design(gr_complex* pulse, const embedding& data)
    {
        std::fill_n(d_inverse.get_inbuf(), d_length, 0);
        std::copy_n(pulse, d_length, d_now.begin());
        shape(data);
        fit(data);
        std::copy(d_now.begin(), d_now.end(), pulse);
    }

private:
    void shape(const embedding& data)
    {
        const design_schedule& schedule = d_owner.d_schedule;
        d_before = d_now;
        for (int round = 0; round < schedule.shaping_rounds; ++round) {
            extrapolate(d_now.data(), d_before.data(), schedule.momentum, d_length,
                        d_wide_forward.get_inbuf());
            d_wide_forward.execute();
            impose_moduli(d_wide_forward.get_outbuf(), d_owner.d_mask.data(), 2 * d_length,
                          d_wide_inverse.get_inbuf());
            d_wide_inverse.execute();
            const gr_complex* spectrum = transform(d_wide_inverse.get_outbuf());
            for (int k = 0; k < data.count; ++k)
                correct(data, k, spectrum[data.bins[k]]);
            project(d_wide_inverse.get_outbuf());
        }
    }

    void fit(const embedding& data)
    {
        const design_schedule& schedule = d_owner.d_schedule;
        // Momentum makes the error ripple, so progress is judged by the least so far.
        float enough = 0, least = std::numeric_limits<float>::max(), earlier = least;
        for (int k = 0; k < data.count; ++k)
            enough += power(schedule.tolerance * data.targets[k]), d_held[k] = 0;
        for (int round = 0; round < schedule.fitting_rounds; ++round) {
            const float momentum = schedule.momentum > 0 ? float(round) / float(round + 3) : 0;
            // The transform is linear, so that of the pulse gives both its error and the bins
            // of the point ahead of it.
            const gr_complex* spectrum = transform(d_now.data());
            float error = 0;
            for (int k = 0; k < data.count; ++k) {
                const gr_complex held = spectrum[data.bins[k]];
                error += power(data.targets[k] - held);
                correct(data, k, held + momentum * (held - d_held[k]));
                d_held[k] = held;
            }
            least = std::min(least, error);
            const bool review = round % patience == 0;
            if (schedule.tolerance > 0 &&
                (error <= enough || (review && least > least_progress * earlier)))
                return;
            if (review)
                earlier = least;
            extrapolate(d_now.data(), d_before.data(), momentum, d_length, d_ahead.data());
            project(d_ahead.data());
        }
    }

    const gr_complex* transform(const gr_complex* samples)
    {
        std::copy_n(samples, d_length, d_forward.get_inbuf());
        d_forward.execute();
        return d_forward.get_outbuf();
    }

    //! Notes what subcarrier `k` lacks, for `project`.
    void correct(const embedding& data, int k, gr_complex held)
    {
        d_inverse.get_inbuf()[data.bins[k]] = (data.targets[k] - held) * (1 / float(d_length));
    }

    //! (5) and (6), which give the next pulse.
    void project(const gr_complex* samples)
    {
        d_inverse.execute();
        d_now.swap(d_before);
        unit_sum(samples, d_inverse.get_outbuf(), d_length, d_now.data());
    }

    const pulse_designer& d_owner;
    const int d_length;
    fft::fft_complex_fwd d_wide_forward;
    fft::fft_complex_rev d_wide_inverse;
    fft::fft_complex_fwd d_forward;
    fft::fft_complex_rev d_inverse;
    std::vector<gr_complex> d_now, d_before, d_ahead;
    std::vector<gr_complex> d_held; //!< What the subcarriers held one round ago.
};

pulse_designer::pulse_designer(std::vector<float> mask, design_schedule schedule)
    : d_mask(std::move(mask)), d_schedule(schedule)
{
    require(!d_mask.empty() && d_mask.size() % 2 == 0, "the mask must be twice a pulse long");
    for (float& modulus : d_mask)
        modulus /= float(d_mask.size()); // The inverse transform does not divide.
}

pulse_designer::~pulse_designer() = default;

void pulse_designer::design(gr_complex* pulses,
                            const int* bins,
                            const gr_complex* targets,
                            size_t count,
                            int subcarriers,
                            int threads)
{
    const auto inside = [this](int bin) { return bin >= 0 && bin < length(); };
    require(threads >= 1 && subcarriers <= length() &&
                std::all_of(bins, bins + count * subcarriers, inside),
            "the subcarriers must be bins of a pulse");
    const std::lock_guard lock(d_busy);
    // FFTW remembers the first worker's plans, so all workers round alike.
    while (int(d_workers.size()) < threads)
        d_workers.push_back(std::make_unique<worker>(*this));

    std::atomic<size_t> next{0};
    const auto work = [&](int thread) {
        for (size_t n = next++; n < count; n = next++)
            d_workers[thread]->design(
                pulses + n * length(),
                {bins + n * subcarriers, targets + n * subcarriers, subcarriers});
    };
    std::vector<std::future<void>> others; // Each waits for its thread when it is destroyed.
    for (int thread = 1; thread < threads; ++thread)
        others.push_back(std::async(std::launch::async, work, thread));
    work(0);
}

} // namespace gr::radcom
