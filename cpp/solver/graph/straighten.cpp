#include "solver/graph/straighten.hpp"

#include <algorithm>
#include <chrono>
#include <cmath>
#include <unordered_map>

namespace arcroute {

// Cut c lies between step c - 1 and step c. Two cuts at one node enclose a loop.
class Straightener::Search {
  public:
    Search(const Straightener& network, const std::vector<int>& walk,
           const std::vector<char>& fixed)
        : network_(network), size_(static_cast<int>(walk.size())), next_visit_(size_ + 1) {
        std::unordered_map<int, int> places;
        const auto place = [&](int arc) {
            return places.emplace(network.heads_[arc], std::ssize(places)).first->second;
        };
        for (int i = 0; i < size_; ++i) {
            const int arc = walk[i];
            const bool turns = !fixed[i] && network.costs_[arc] == network.costs_[arc ^ 1];
            steps_.push_back({2 * i, arc, place(arc ^ 1), place(arc), turns});
        }
        first_visit_.resize(places.size());
        index();
    }

    // Makes the first improving move with a loop that starts at `cut`.
    bool improve(int cut) {
        for (int end = next_visit_[cut]; end >= 0; end = next_visit_[end])
            if (reverse(cut, end) || splice(cut, end)) return index(), true;
        return false;
    }

    std::vector<int> order() const {
        std::vector<int> found;
        for (const Step& step : steps_) found.push_back(step.code);
        return found;
    }

  private:
    struct Step {
        int code, arc, tail, head;
        bool turns;
    };

    int before(int cut) const { return cut > 0 ? steps_[cut - 1].arc : -1; }
    int after(int cut) const { return cut < size_ ? steps_[cut].arc : -1; }
    int node(int cut) const { return cut < size_ ? steps_[cut].tail : steps_.back().head; }
    double turn(int from, int to) const { return from < 0 || to < 0 ? 0 : network_.turn(from, to); }
    double turn_at(int cut) const { return turn(before(cut), after(cut)); }

    // Of leaving each of two cuts the way that the other was left.
    double exchange(int a, int b) const {
        return turn(before(a), after(b)) + turn(before(b), after(a)) - turn_at(a) - turn_at(b);
    }

    void index() {
        std::ranges::fill(first_visit_, -1);
        for (int cut = size_; cut >= 0; --cut) {
            next_visit_[cut] = first_visit_[node(cut)];
            first_visit_[node(cut)] = cut;
        }
    }

    // Drives the loop the other way round.
    bool reverse(int a, int b) {
        double change =
            turn(before(a), before(b) ^ 1) + turn(after(a) ^ 1, after(b)) - turn_at(a) - turn_at(b);
        if (!(change < 0)) return false;
        for (int cut = a; cut < b; ++cut) {
            if (!steps_[cut].turns) return false;
            if (cut > a) change += turn(after(cut) ^ 1, before(cut) ^ 1) - turn_at(cut);
        }
        if (!(change < 0)) return false;
        std::reverse(steps_.begin() + a, steps_.begin() + b);
        for (int i = a; i < b; ++i)
            steps_[i] = {steps_[i].code ^ 1, steps_[i].arc ^ 1, steps_[i].head, steps_[i].tail,
                         true};
        return true;
    }

    // Takes the loop out, and puts it back at another node where it meets the rest of the walk.
    bool splice(int a, int b) {
        const double saving = -exchange(a, b);
        if (!(saving > 0)) return false;
        const auto at = [&](int cut) { return steps_.begin() + cut; };
        for (int inner = a + 1; inner < b; ++inner)
            for (int outer = first_visit_[node(inner)]; outer >= 0; outer = next_visit_[outer]) {
                if ((outer >= a && outer <= b) || !(exchange(inner, outer) < saving)) continue;
                std::rotate(at(a), at(inner), at(b));
                if (outer < a)
                    std::rotate(at(outer), at(a), at(b));
                else
                    std::rotate(at(a), at(b), at(outer));
                return true;
            }
        return false;
    }

    const Straightener& network_;
    int size_;
    std::vector<Step> steps_;
    std::vector<int> next_visit_, first_visit_;
};

Straightener::Straightener(std::vector<int> heads, std::vector<Distance> costs,
                           const EdgeList& turns, std::vector<Distance> weights)
    : heads_(std::move(heads)),
      costs_(std::move(costs)),
      turns_(turns, Adjacency::Kind::directed),
      weights_(std::move(weights)) {}

double Straightener::turn(int from, int to) const {
    for (const auto [arc, turn] : turns_[from])
        if (arc == to) return static_cast<double>(weights_[turn]);
    return INFINITY;
}

std::vector<int> Straightener::straighten(const std::vector<int>& walk,
                                          const std::vector<char>& fixed, double seconds) const {
    if (walk.empty()) return {};
    using Clock = std::chrono::steady_clock;
    const auto start = Clock::now();
    const int size = static_cast<int>(walk.size());
    Search search(*this, walk, fixed);
    for (int cut = 0, idle = 0; idle < size; cut = (cut + 1) % size) {
        idle = search.improve(cut) ? 0 : idle + 1;
        if (std::chrono::duration<double>(Clock::now() - start).count() > seconds) break;
    }
    return search.order();
}

}  // namespace arcroute
