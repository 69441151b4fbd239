// Steps that take time, some of which may begin only within windows. A run of them is passed in
// time that grows with its windows, and not with its length.

#pragma once

#include <algorithm>
#include <cstdint>
#include <span>
#include <vector>

namespace arcroute::timetable {

using Time = std::int64_t;

// For the start of a step. It cannot be kept if `latest` is before `opens`.
struct Window {
    Time opens, latest;
};

// The steps from `first` up to `last`.
struct Run {
    int first = 0, last = 0;
};

// A vehicle that misses a window is set back to it, and that much is added to `late` (time warp:
// Nagata, Bräysy and Dullaert). So one miss does not count again at every later step.
struct Moment {
    Time now = 0, late = 0;
};

// The earliest start within one of some windows, which are in order.
inline Moment admit(std::span<const Window> windows, Moment at) {
    if (windows.empty()) return at;
    const Window* window = windows.data();
    while (window->latest < at.now && window != &windows.back()) ++window;
    const Time start = std::max(at.now, window->opens), kept = std::min(start, window->latest);
    return {kept, at.late + start - kept};
}

class Steps {
  public:
    Steps() = default;

    // Step s has the windows from `first_windows[s]` up to `first_windows[s + 1]`.
    Steps(std::span<const Time> durations, std::span<const int> first_windows,
          std::vector<Window> windows)
        : steps_(durations.size() + 1), windows_(std::move(windows)) {
        const int count = static_cast<int>(durations.size());
        steps_[count].first_window = first_windows[count];
        for (int step = 0; step < count; ++step) {
            steps_[step].first_window = first_windows[step];
            steps_[step + 1].begins = steps_[step].begins + durations[step];
            const bool is_timed = first_windows[step + 1] > first_windows[step];
            steps_[step + 1].timed_before = is_timed ? step : steps_[step].timed_before;
        }
        steps_[count].timed_from = count;
        for (int step = count - 1; step >= 0; --step)
            steps_[step].timed_from =
                steps_[step + 1].timed_before == step ? step : steps_[step + 1].timed_from;
    }

    int size() const { return static_cast<int>(steps_.size()) - 1; }
    Time duration(Run run) const { return steps_[run.last].begins - steps_[run.first].begins; }

    std::span<const Window> windows(int step) const {
        return {windows_.data() + steps_[step].first_window,
                windows_.data() + steps_[step + 1].first_window};
    }

    // The first step that has a window, or that does not end within `time`; or else `run.last`.
    int first_held(Run run, Time time) const {
        const int timed = std::min(steps_[run.first].timed_from, run.last);
        if (duration({run.first, timed}) <= time) return timed;
        const auto ends = std::span(steps_).subspan(run.first + 1, timed - run.first);
        const auto found =
            std::ranges::upper_bound(ends, steps_[run.first].begins + time, {}, &Step::begins);
        return run.first + static_cast<int>(found - ends.begin());
    }

    // The earliest end of a run, with no break.
    Moment forwards(Run run, Moment at) const {
        for (int step; (step = steps_[run.first].timed_from) < run.last; run.first = step + 1) {
            at = admit(windows(step), {at.now + duration({run.first, step}), at.late});
            at.now += duration({step, step + 1});
        }
        return {at.now + duration(run), at.late};
    }

    // The latest start from which it ends by then.
    Moment backwards(Run run, Moment by) const {
        for (int step; (step = steps_[run.last].timed_before) >= run.first; run.last = step) {
            const Time latest = by.now - duration({step, run.last});
            const auto own = windows(step);
            const Window* window = &own.back();
            while (window->opens > latest && window != own.data()) --window;
            by.late += std::max<Time>(window->opens - std::min(latest, window->latest), 0);
            by.now = std::min(std::max(latest, window->opens), window->latest);
        }
        return {by.now - duration(run), by.late};
    }

  private:
    struct Step {
        Time begins = 0;  // The sum of the durations before it.
        int first_window = 0;
        int timed_from = 0, timed_before = -1;  // The nearest steps that have windows.
    };

    std::vector<Step> steps_{Step{}};
    std::vector<Window> windows_;
};

}  // namespace arcroute::timetable
