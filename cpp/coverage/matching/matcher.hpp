// Map matching by a hidden Markov model (Newson and Krumm, 2009), with Viterbi's algorithm in a
// beam. A state is a place on an arc, or off the map. Costs are negative logarithms of odds.
//
// A move costs its excess over the straight line, which is linear in the distance driven. So one
// A* search from all the states at once finds the best way to each arc near the next sample.

#pragma once

#include <algorithm>
#include <cmath>
#include <limits>
#include <span>
#include <vector>

#include "coverage/matching/drift.hpp"
#include "coverage/matching/roads.hpp"
#include "solver/graph/frontier.hpp"

namespace arcroute::coverage {

inline constexpr int off_map = -1;

// As in coverage/matching/odds.py.
struct Odds {
    double drift, jitter, drift_seconds, radius, free_offset, offset, u_turn, wrong_way,
        wrong_metre, leave, skip, skip_seconds, beam;
};

struct Sample {
    Point point;
    double seconds;
    double detour;          // The metres of excess that cost 1, on the way to it.
    double astray, u_turn;  // What it costs to be off the map, and at least to turn at a node.
};

// A stretch of the path. Off the map, it is the straight line between two samples.
struct Piece {
    int arc;
    double from, to;
};

struct Match {
    std::vector<Piece> pieces;
    // For each sample: the length of the path so far, or NaN if the sample is wild; and how far it
    // lies to the left of its arc, or NaN if it is on none.
    std::vector<double> odometer, offsets;
};

class Matcher {
  public:
    explicit Matcher(Roads roads)
        : roads_(std::move(roads)),
          frontier_(roads_.size()),
          reached_(roads_.size()),
          slots_(roads_.size(), -1) {}

    // `report` is given the number of samples that are settled, now and then.
    template <class Report>
    Match match(std::span<const Sample> samples, const Odds& odds, Report report) {
        samples_ = samples, odds_ = odds, match_ = {}, travelled_ = 0;
        const int count = static_cast<int>(samples.size());
        State last{};
        for (int first = 0; first < count;) {
            const int end = std::min(first + window, count);
            states_.assign(1, last), pieces_.clear(), alive_ = 0;
            for (int sample = first; sample < end; ++sample) advance(sample);
            first = end == count ? end : end - look_ahead;
            last = settle(end - first);
            report(first);
        }
        return std::move(match_);
    }

  private:
    static constexpr int window = 4000, look_ahead = 100;
    static constexpr std::size_t most_states = 40;
    static constexpr double never = std::numeric_limits<double>::infinity();
    static constexpr double unknown = std::numeric_limits<double>::quiet_NaN();
    static constexpr double ticks = 1e6;  // The frontier counts in whole numbers.

    struct State {
        double cost = 0, along = 0;
        Drift drift;
        int arc = off_map, parent = -1;
        int sample = -1;  // The last that it did not skip.
        int first_piece = 0, last_piece = 0;
        bool skips = false, turned = false, searched = false;
    };
    // How the search came to the start of an arc.
    struct Label {
        double cost, metres;
        int source, before;
        bool turned;
    };

    void advance(int sample) {
        now_ = sample, best_ = never, next_.clear();
        const int end = static_cast<int>(states_.size());
        expected_.clear();
        for (int source = alive_; source < end; ++source) expected_.push_back(drift_of(source));

        frontier_.clear();
        go_astray();
        for (bool turned : {false, true})
            for (int source = alive_; source < end; ++source)
                if (states_[source].arc != off_map) set_out(source, turned);
        search();
        for (int source = alive_; source < end; ++source)
            states_[source].arc == off_map ? enter(source) : skip(source);
        keep_the_best();
    }

    Point fix() const { return samples_[now_].point; }
    // Narrower than the beam, as a path has its fit to the sample still to pay for.
    double search_limit() const { return best_ + 0.7 * odds_.beam; }
    double since(const State& state) const {
        return samples_[now_].seconds - samples_[state.sample].seconds;
    }
    Point spot(const State& state) const { return roads_[state.arc].at(state.along); }
    double surcharge(int arc, double metres) const {
        return roads_[arc].is_open ? 0 : odds_.wrong_metre * metres;
    }

    Drift drift_of(int source) const {
        const State& state = states_[source];
        const double kept =
            state.arc == off_map ? 0 : std::exp(-since(state) / odds_.drift_seconds);
        return state.drift.later(kept, odds_.drift * odds_.drift);
    }

    // From a state along its own arc, or back along it after turning on the spot.
    void set_out(int source, bool turned) {
        const State& state = states_[source];
        const int arc = state.arc ^ turned;
        const double from = turned ? roads_[arc].length - state.along : state.along;
        double cost = state.cost;
        if (turned) {
            cost += odds_.u_turn;
            if (roads_[arc ^ 1].is_open && !roads_[arc].is_open) cost += odds_.wrong_way;
        }
        if (cost >= best_ + odds_.beam) return;
        const Label label{cost - surcharge(arc, from), -from, source, -1, turned};
        stop_on(arc, label, from, false);
        leave(arc, label, -1, {});
    }

    void search() {
        const auto limit = [&] { return Weight{static_cast<Distance>(search_limit() * ticks)}; };
        for (int arc; (arc = frontier_.pop(limit())) >= 0;) {
            const Label label = reached_[arc];
            stop_on(arc, label, 0, true);
            leave(arc, label, arc, frontier_[arc]);
        }
    }

    // No key is below `floor`, so that rounding never opens a settled arc again.
    void leave(int arc, const Label& label, int before, Weight floor) {
        const Arc& road = roads_[arc];
        const double metres = label.metres + road.length;
        const double cost = label.cost + surcharge(arc, road.length);
        const double excess = metres + (fix() - road.at(road.length)).norm() -
                              (fix() - spot(states_[label.source])).norm();
        const double estimate = cost + excess / samples_[now_].detour;
        for (const auto [next, turn] : roads_.turns_from(arc)) {
            const double price =
                std::max(roads_.turn_cost(turn), (next == (arc ^ 1)) * samples_[now_].u_turn);
            if (estimate + price >= search_limit()) continue;
            const Weight key{static_cast<Distance>((estimate + price) * ticks)};
            if (frontier_.offer(next, std::max(key, floor)))
                reached_[next] = {cost + price, metres, label.source, before, label.turned};
        }
    }

    // The state at the point of the arc, from `from` on, that best explains the sample.
    void stop_on(int arc, const Label& label, double from, bool searched) {
        const Arc& road = roads_[arc];
        const State& source = states_[label.source];
        const Drift& drift = expected_[label.source - alive_];
        const double along = road.nearest(fix() - drift.shift, from);
        const Point offset = fix() - road.at(along), miss = offset - drift.shift;
        if (offset.dot(offset) > odds_.radius * odds_.radius) return;

        const double beyond = std::max(offset.norm() - odds_.free_offset, 0.0);
        double cost = label.cost + surcharge(arc, along) + odds_.offset * beyond * beyond;
        if (source.arc != off_map) {
            // To hop to a street alongside is a detour, unless the samples hop too.
            const double straight = std::min((road.at(along) - spot(source)).norm(),
                                             (fix() - samples_[source.sample].point).norm());
            cost += (label.metres + along - straight) / samples_[now_].detour;
        }
        if (cost >= best_ + odds_.beam) return;
        const double size = miss.norm(), white = odds_.jitter * odds_.jitter;
        const Point direction = size > 1e-6 ? miss * (1 / size) : road.normal();
        const double expected = drift.variance(direction) + white;
        // Student's t with four degrees of freedom, as errors among buildings have long tails.
        cost += 2.5 * std::log(1 + size * size / (4 * expected));

        int& slot = slots_[arc];
        if (cost >= (slot < 0 ? best_ + odds_.beam : next_[slot].cost)) return;
        if (slot < 0) slot = static_cast<int>(next_.size()), next_.emplace_back();
        next_[slot] = {.cost = cost,
                       .along = along,
                       .drift = drift.corrected(direction, size, expected),
                       .arc = arc,
                       .parent = label.source,
                       .sample = now_,
                       .turned = label.turned,
                       .searched = searched};
        best_ = std::min(best_, cost);
    }

    void go_astray() {
        State astray{.cost = never, .drift = {}, .sample = now_};
        for (int source = alive_; source < std::ssize(states_); ++source) {
            const State& state = states_[source];
            const double cost =
                state.cost + samples_[now_].astray + (state.arc != off_map) * odds_.leave;
            if (cost < astray.cost) astray.cost = cost, astray.parent = source;
        }
        next_.push_back(astray);
        best_ = std::min(best_, astray.cost);
    }

    void enter(int source) {
        const double cost = states_[source].cost + (now_ ? odds_.leave : 0);
        if (cost >= best_ + odds_.beam) return;
        roads_.around(fix(), odds_.radius, [&](int arc) {
            const double price = roads_[arc].is_open ? 0 : odds_.wrong_way;
            stop_on(arc, {cost + price, 0, source, -1, false}, 0, false);
        });
    }

    // Takes the sample for a wild one. The first costs most, as wild ones come together.
    void skip(int source) {
        State state = states_[source];
        if (state.skips && since(state) > odds_.skip_seconds) return;
        state.cost += samples_[now_].astray + (state.skips ? 0 : odds_.skip);
        state.parent = source, state.skips = true;
        if (state.cost < best_ + odds_.beam) next_.push_back(state);
        best_ = std::min(best_, state.cost);
    }

    void keep_the_best() {
        for (const State& state : next_)
            if (state.arc != off_map) slots_[state.arc] = -1;
        std::erase_if(next_, [&](const State& state) { return state.cost >= best_ + odds_.beam; });
        if (next_.size() > most_states) {
            std::ranges::stable_sort(next_, {}, &State::cost);
            next_.resize(most_states);
        }
        alive_ = static_cast<int>(states_.size());
        for (State& state : next_) {
            state.cost -= best_;
            state.first_piece = static_cast<int>(pieces_.size());
            if (!state.skips) record_path(state);
            state.last_piece = static_cast<int>(pieces_.size());
            states_.push_back(state);
        }
    }

    // From its parent's place to its own, last piece first.
    void record_path(const State& state) {
        const State& parent = states_[state.parent];
        if (state.arc == off_map || parent.arc == off_map) {
            if (now_)
                pieces_.push_back({off_map, 0, (fix() - samples_[parent.sample].point).norm()});
            return;
        }
        const int first = parent.arc ^ state.turned;
        const double from = state.turned ? roads_[first].length - parent.along : parent.along;
        if (state.searched) {
            pieces_.push_back({state.arc, 0, state.along});
            for (int arc = state.arc; (arc = reached_[arc].before) >= 0;)
                pieces_.push_back({arc, 0, roads_[arc].length});
        }
        pieces_.push_back({first, from, state.searched ? roads_[first].length : state.along});
    }

    // Adds the best path to the match, but for its last steps, and returns the state it ends in.
    State settle(int unsettled) {
        const auto best =
            std::ranges::min_element(states_.begin() + alive_, states_.end(), {}, &State::cost);
        std::vector<const State*> path;
        for (const State* state = &*best; state != states_.data(); state = &states_[state->parent])
            if (unsettled-- <= 0) path.push_back(state);
        for (auto step = path.rbegin(); step != path.rend(); ++step) {
            const State& state = **step;
            for (int piece = state.last_piece; piece-- > state.first_piece;) extend(pieces_[piece]);
            const bool is_on = state.arc != off_map && !state.skips;
            const Point point = samples_[state.sample].point;
            match_.odometer.push_back(state.skips ? unknown : travelled_);
            match_.offsets.push_back(is_on ? (point - spot(state)).dot(roads_[state.arc].normal())
                                           : unknown);
        }
        return *path.front();
    }

    void extend(const Piece& piece) {
        auto& pieces = match_.pieces;
        travelled_ += piece.to - piece.from;
        const bool goes_on = !pieces.empty() && pieces.back().arc == piece.arc;
        if (goes_on && piece.arc == off_map)
            pieces.back().to += piece.to;
        else if (goes_on && pieces.back().to == piece.from)
            pieces.back().to = piece.to;
        else if (piece.to > piece.from)
            pieces.push_back(piece);
    }

    Roads roads_;
    Frontier frontier_;
    std::vector<Label> reached_;
    std::vector<int> slots_;  // Of each arc's state in `next_`.

    std::span<const Sample> samples_;
    Odds odds_{};
    Match match_;
    double travelled_ = 0;

    std::vector<State> states_, next_;  // Those from `alive_` on are of the sample before `now_`.
    std::vector<Drift> expected_;
    std::vector<Piece> pieces_;
    int alive_ = 0, now_ = 0;
    double best_ = never;
};

}  // namespace arcroute::coverage
