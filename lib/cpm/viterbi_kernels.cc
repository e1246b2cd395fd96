// SPDX-License-Identifier: GPL-3.0-or-later
#include "cpm/trellis.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "cpm/viterbi_kernels.cc"
#include <hwy/foreach_target.h>

#include "common/simd-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::radcom::HWY_NAMESPACE
{

//! Decodes `lane_count` pulses at a time. The lane is the last index of every array.
class viterbi
{
public:
    explicit viterbi(const cpm_trellis& trellis)
        : d_trellis(trellis), d_samples(trellis.samples() * lane_count),
          d_matches(trellis.symbols() * trellis.patterns() * lane_count),
          d_turned(trellis.patterns() * lane_count), d_scores(trellis.states() * lane_count),
          d_next(d_scores.size()), d_choices(trellis.symbols() * d_scores.size())
    {
        for (int phase = 0; phase < trellis.phases; ++phase)
            d_phasors.emplace_back(phasor(double(phase) / trellis.phases));
    }

    void decode(const gr_complex* y, int pulses, bool find_phase, int8_t* digits)
    {
        match(y, pulses);
        if (!find_phase) {
            std::fill_n(d_gains, lane_count, 1);
            run_forward();
            return trace_back<false>(pulses, digits);
        }
        take_gains_from_guards();
        for (int pass = 0; pass < max_passes; ++pass) {
            gr_complex before[lane_count];
            std::copy_n(d_gains, pulses, before);
            run_forward();
            trace_back<true>(pulses, digits);
            if (std::equal(before, before + pulses, d_gains))
                break;
        }
    }

private:
    //! Most pulses settle in two. One that starts halfway between two states is slow to leave.
    static constexpr int max_passes = 10;

    int match_at(int symbol, int pattern) const
    {
        return (symbol * d_trellis.patterns() + pattern) * lane_count;
    }

    //! Correlates each symbol's samples with every pattern, which also removes the base.
    void match(const gr_complex* y, int pulses)
    {
        const int length = d_trellis.samples();
        for (int lane = 0; lane < pulses; ++lane)
            for (int n = 0; n < length; ++n)
                d_samples.set(n * lane_count + lane, y[lane * length + n]);
        for (int pattern = 0; pattern < d_trellis.patterns(); ++pattern) {
            const gr_complex* wanted = &d_trellis.templates[pattern * length];
            for (int symbol = 0; symbol < d_trellis.symbols(); ++symbol) {
                complexes total = splat_complex(0);
                for (int n = d_trellis.edges[symbol]; n < d_trellis.edges[symbol + 1]; ++n)
                    total = total +
                            conj_times(splat_complex(wanted[n]), load(d_samples, n * lane_count));
                store(total, d_matches, match_at(symbol, pattern));
            }
        }
    }

    void take_gains_from_guards()
    {
        complexes total = splat_complex(0);
        for (int symbol = 0; symbol < d_trellis.symbols() && d_trellis.orders[symbol] == 1;
             ++symbol)
            total = total + load(d_matches, match_at(symbol, 0));
        store(total, d_gains);
    }

    //! The symbol whose shaping ends with `symbol`, and which so passes into the phase state.
    struct leaving {
        int order, step;
    };

    leaving leaving_at(int symbol) const
    {
        const int oldest = symbol + 1 - d_trellis.response;
        return oldest < 0 ? leaving{1, 0}
                          : leaving{d_trellis.orders[oldest], d_trellis.steps[oldest]};
    }

    void run_forward()
    {
        std::fill(d_scores.begin(), d_scores.end(), -INFINITY);
        std::fill_n(d_scores.begin(), lane_count, 0.f);
        const complexes gains = load(d_gains);
        floats lead = splat(0);
        for (int symbol = 0; symbol < d_trellis.symbols(); ++symbol) {
            for (int pattern = 0; pattern < d_trellis.patterns(); ++pattern)
                store(conj_times(gains, load(d_matches, match_at(symbol, pattern))), d_turned,
                      pattern * lane_count);
            lead = advance(symbol, lead);
            d_scores.swap(d_next);
        }
    }

    //! Add, compare and select. Scores are kept near 0 by taking off `lead`, the best one so far.
    floats advance(int symbol, floats lead)
    {
        const int phases = d_trellis.phases, histories = d_trellis.histories();
        const int bits = d_trellis.bits, order = d_trellis.orders[symbol];
        const leaving oldest = leaving_at(symbol);
        const float *scores = d_scores.data(), *re = d_turned.re.data(), *im = d_turned.im.data();
        const gr_complex* phasors = d_phasors.data();
        float* next = d_next.data();
        uint8_t* choices = &d_choices[symbol * d_scores.size()];

        floats top = splat(-INFINITY);
        for (int history = 0; history < histories; ++history) {
            const int digits = (history & ((1 << bits) - 1)) < order ? oldest.order : 0;
            for (int phase = 0; phase < phases; ++phase) {
                floats best = splat(-INFINITY), choice = splat(0);
                for (int digit = 0, from = phase; digit < digits; ++digit) {
                    const int pattern = digit * histories + history;
                    floats score = load(scores + ((pattern >> bits) * phases + from) * lane_count);
                    score = hn::MulAdd(splat(phasors[from].real()), load(re + pattern * lane_count),
                                       score);
                    score = hn::MulAdd(splat(phasors[from].imag()), load(im + pattern * lane_count),
                                       score);
                    const auto better = score > best;
                    best = hn::IfThenElse(better, score, best);
                    choice = hn::IfThenElse(better, splat(float(digit)), choice);
                    from += (from < oldest.step ? phases : 0) - oldest.step;
                }
                const int at = (history * phases + phase) * lane_count;
                best = best - lead;
                top = hn::Max(top, best);
                store(best, next + at);
                const hn::Rebind<uint8_t, lanes> bytes;
                hn::StoreU(hn::DemoteTo(bytes, hn::NearestInt(choice)), bytes, choices + at);
            }
        }
        return top;
    }

    template <bool with_gains>
    void trace_back(int pulses, int8_t* digits)
    {
        const int phases = d_trellis.phases, histories = d_trellis.histories();
        const int bits = d_trellis.bits, symbols = d_trellis.symbols();
        int phase[lane_count], history[lane_count];
        for (int lane = 0; lane < pulses; ++lane) {
            int best = 0;
            for (int state = 1; state < d_trellis.states(); ++state)
                if (d_scores[state * lane_count + lane] > d_scores[best * lane_count + lane])
                    best = state;
            phase[lane] = best % phases, history[lane] = best / phases;
            d_gains[lane] = 0;
        }
        for (int symbol = symbols - 1; symbol >= 0; --symbol) {
            const leaving oldest = leaving_at(symbol);
            int back[8];
            for (int digit = 0; digit < oldest.order; ++digit)
                back[digit] = digit * oldest.step % phases;
            const uint8_t* choices = &d_choices[symbol * d_scores.size()];
            for (int lane = 0; lane < pulses; ++lane) {
                const int digit =
                    choices[(history[lane] * phases + phase[lane]) * lane_count + lane];
                const int pattern = digit * histories + history[lane];
                digits[lane * symbols + symbol] = int8_t(pattern & ((1 << bits) - 1));
                history[lane] = pattern >> bits;
                phase[lane] += (phase[lane] < back[digit] ? phases : 0) - back[digit];
                if (with_gains)
                    d_gains[lane] += std::conj(d_phasors[phase[lane]]) *
                                     d_matches[match_at(symbol, pattern) + lane];
            }
        }
    }

    const cpm_trellis& d_trellis;
    std::vector<gr_complex> d_phasors;
    split_vector d_samples, d_matches, d_turned;
    std::vector<float> d_scores, d_next;
    std::vector<uint8_t> d_choices; //!< For each symbol and state, the digit that left.
    gr_complex d_gains[lane_count];
};

void find_paths(const cpm_trellis& trellis,
                const gr_complex* y,
                int64_t pulses,
                bool find_phase,
                int8_t* digits)
{
    viterbi decoder(trellis);
    for (int64_t first = 0; first < pulses; first += lane_count)
        decoder.decode(y + first * trellis.samples(),
                       int(std::min<int64_t>(lane_count, pulses - first)), find_phase,
                       digits + first * trellis.symbols());
}

} // namespace gr::radcom::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::radcom
{

HWY_EXPORT(find_paths);

void find_paths(const cpm_trellis& trellis,
                const gr_complex* y,
                int64_t pulses,
                bool find_phase,
                int8_t* digits)
{
    HWY_DYNAMIC_DISPATCH(find_paths)(trellis, y, pulses, find_phase, digits);
}

} // namespace gr::radcom
#endif
