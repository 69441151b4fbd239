// Follows a route through its windows, and takes its breaks where they let it end soonest.
//
// A break that is put off by a step makes nothing later, unless it is due or that step must wait
// anyway. So only there is a choice made, and each choice that no other beats is followed on (after
// Goel and Kok's labels for drivers' hours). There are seldom more than two.

#pragma once

#include <array>
#include <limits>
#include <utility>

#include "solver/timetable/steps.hpp"

namespace arcroute::timetable {

inline constexpr int most_breaks = 3;

// A pause of `length`, before more than `after` of work has been done since the last.
struct Rest {
    Time length, after;
};

// A pause of `length` that begins within a window, unless the route is back by its latest start.
struct Meal {
    Time length;
    Window window;
};

struct Timetable {
    Steps steps;
    std::vector<Rest> rests;
    std::vector<Meal> meals;  // In order.

    bool has_breaks() const { return !rests.empty() || !meals.empty(); }
};

// Before a step: when it ends, and how much of it is taken for a break alone.
struct Pause {
    int step;
    Time until, rest;
    int previous;
};

class Scheduler {
  public:
    // With `pauses`, it records them.
    explicit Scheduler(const Timetable& table, std::vector<Pause>* pauses = nullptr)
        : table_(table), pauses_(pauses) {
        for (std::size_t i = 0; i < table.rests.size(); ++i) {
            rested_[i] = table.rests[i].after;
            longest_rest_ = std::max(longest_rest_, table.rests[i].length);
        }
    }

    void leave(Time start) {
        Label label{start, rested_, 0, -1};
        for (const Meal& meal : table_.meals)
            label.meals += meal.window.opens + meal.length <= start;
        labels_.assign(1, label);
        late_ = 0;
        measure();
    }

    // A step with no window, which is not in the table.
    void drive(Time duration) { duration <= room_ ? work(duration) : choose(-1, duration, {}); }

    void pass(Run run) {
        const Steps& steps = table_.steps;
        for (;;) {
            const int step = steps.first_held(run, room_);
            work(steps.duration({run.first, step}));
            if (step == run.last) return;
            choose(step, steps.duration({step, step + 1}), steps.windows(step));
            run.first = step + 1;
        }
    }

    Moment earliest() const { return {labels_.front().now + worked_, late_}; }
    // The index of the last pause of the earliest label, or -1.
    int last_pause() const { return labels_.front().pause; }

  private:
    static constexpr Time ample = std::numeric_limits<Time>::max() / 4;
    static constexpr std::size_t most_labels = 32;

    struct Label {
        Time now;
        std::array<Time, most_breaks> left;  // The work until each rest is due.
        int meals;                           // How many are behind it.
        int pause;
    };

    void work(Time duration) { worked_ += duration, room_ -= duration; }

    Time room(const Label& label) const {
        const Time least = std::ranges::min(label.left);
        if (label.meals == std::ssize(table_.meals)) return least;
        return std::min(least, table_.meals[label.meals].window.latest - label.now);
    }

    void measure() {
        worked_ = 0, room_ = ample;
        for (const Label& label : labels_) room_ = std::min(room_, std::max<Time>(room(label), 0));
    }

    [[gnu::noinline]] void choose(int step, Time duration, std::span<const Window> windows) {
        std::swap(labels_, earlier_);
        labels_.clear();
        least_late_ = ample;
        for (Label label : earlier_) {
            label.now += worked_;
            for (Time& left : label.left) left -= worked_;
            const bool waits = admit(windows, {label.now, 0}).now > label.now;
            take(label, label.now, 0, step, duration, windows);
            if (!waits && duration <= room(label)) continue;
            Time ready = label.now, eating = 0;
            for (int meal = label.meals;; ++meal) {
                for (const Rest& rest : table_.rests)
                    take(label, std::max(ready, label.now + rest.length),
                         std::max(rest.length, eating), step, duration, windows);
                if (meal == std::ssize(table_.meals)) break;
                const auto& [length, window] = table_.meals[meal];
                ready = std::max(ready, window.opens) + length, eating += length;
                take(label, ready, eating, step, duration, windows);
            }
        }
        late_ += least_late_;
        measure();
    }

    // Pauses until it is `ready` and a window is open, and then makes the step.
    void take(Label label, Time ready, Time rest, int step, Time duration,
              std::span<const Window> windows) {
        auto [start, late] = admit(windows, {ready, 0});
        const Time until = std::max(start, ready), paused = until - label.now;
        for (std::size_t i = 0; i < table_.rests.size(); ++i) {
            const Time left = paused >= table_.rests[i].length ? rested_[i] : label.left[i];
            late += std::max<Time>(duration - left, 0);
            label.left[i] = std::max<Time>(left - duration, 0);
        }
        for (; label.meals < std::ssize(table_.meals); ++label.meals) {
            const auto& [length, window] = table_.meals[label.meals];
            if (std::max(label.now, window.opens) <= std::min(until - length, window.latest))
                continue;
            if (start + duration <= window.latest) break;
            late += length;
        }
        if (late > least_late_) return;
        if (late < std::exchange(least_late_, late)) labels_.clear();
        label.now = start + duration;
        if (pauses_ && (paused || !windows.empty())) {
            pauses_->push_back({step, paused ? until : opening(windows, start), rest, label.pause});
            label.pause = static_cast<int>(pauses_->size()) - 1;
        }
        keep(label);
    }

    static Time opening(std::span<const Window> windows, Time start) {
        Time found = 0;
        for (const Window& window : windows) found = window.opens <= start ? window.opens : found;
        return found;
    }

    bool beats(const Label& one, const Label& other) const {
        if (one.now > other.now || one.meals < other.meals) return false;
        return one.now + longest_rest_ <= other.now ||
               std::ranges::equal(one.left, other.left, std::greater_equal{}, {}, {});
    }

    // The labels stay in order of time.
    void keep(const Label& label) {
        for (const Label& other : labels_)
            if (beats(other, label)) return;
        std::erase_if(labels_, [&](const Label& other) { return beats(label, other); });
        labels_.insert(std::ranges::upper_bound(labels_, label.now, {}, &Label::now), label);
        if (labels_.size() > most_labels) labels_.pop_back();
    }

    const Timetable& table_;
    std::vector<Pause>* pauses_;
    std::array<Time, most_breaks> rested_{ample, ample, ample};
    Time longest_rest_ = 0;
    std::vector<Label> labels_, earlier_;
    Time worked_ = 0;  // By every label, since its own figures were written.
    Time room_ = 0;    // The work that every label can do before a break is due.
    Time late_ = 0, least_late_ = 0;
};

}  // namespace arcroute::timetable
