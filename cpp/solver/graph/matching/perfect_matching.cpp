#include "solver/graph/matching/perfect_matching.hpp"

#include <chrono>
#include <limits>
#include <stdexcept>
#include <utility>

#include "solver/graph/matching/proof.hpp"

namespace arcroute {
namespace {

constexpr Distance never = std::numeric_limits<Distance>::max();
constexpr int large = 64;  // From this many nodes, a blossom's border is worth keeping.

}  // namespace

PerfectMatching::PerfectMatching(EdgeList edges, std::vector<Distance> costs,
                                 const std::vector<int>& start)
    : edges_(std::move(edges)),
      costs_(std::move(costs)),
      adjacency_(edges_, Adjacency::Kind::undirected),
      blossoms_(edges_.nodes),
      places_(edges_.nodes),
      scheduled_(edges_.size(), never) {
    for (Distance& cost : costs_) cost *= 2;
    for (int edge : start) {
        places_[edges_.tail[edge]].mate = 2 * edge;
        places_[edges_.head[edge]].mate = 2 * edge + 1;
    }
    for (int node = 0; node < edges_.nodes; ++node)
        if (places_[node].mate == none) {
            trees_.emplace_back();
            label(node, even, unmatched_++);
        }
}

bool PerfectMatching::run(double seconds) {
    using Clock = std::chrono::steady_clock;
    const auto began = Clock::now();
    for (unsigned events = 1; unmatched_; ++events) {
        if (events % 256 == 0 && Clock::now() - began > std::chrono::duration<double>(seconds))
            return false;
        if (due_.empty()) {
            if (later_.empty()) throw std::invalid_argument("there is no perfect matching");
            for (now_ = later_.top().first; !later_.empty() && later_.top().first == now_;
                 later_.pop())
                due_.push_back(later_.top().second);
        }
        const int event = due_.front();
        due_.pop_front();
        event < 0 ? on_blossom(~event) : on_edge(event);
    }
    return true;
}

std::vector<char> PerfectMatching::finish() {
    Duals duals;
    std::vector<int> closed;
    for (int blossom = 0; blossom < blossoms_.count(); ++blossom) {
        duals.parents.push_back(blossoms_.size(blossom) ? blossoms_.parent(blossom) : none);
        duals.values.push_back(blossoms_.size(blossom) ? blossoms_.dual(blossom, now_) : 0);
        if (blossoms_.is_outermost(blossom)) closed.push_back(blossom);
    }
    std::vector<char> taken(edges_.size());
    while (!closed.empty()) {
        const int blossom = closed.back();
        closed.pop_back();
        if (blossoms_.is_node(blossom))
            taken[places_[blossom].mate / 2] = true;
        else
            for (const auto& step : open(blossom)) closed.push_back(step.child);
    }
    if (!proves_minimum(duals, edges_, costs_, taken))
        throw std::logic_error("the matching's duals do not prove it, which is a bug in arcroute");
    return taken;
}

void PerfectMatching::schedule(Distance time, int event) {
    if (event >= 0) {
        if (time >= scheduled_[event]) return;
        scheduled_[event] = time;
    }
    time == now_ ? due_.push_back(event) : later_.emplace(time, event);
}

Distance PerfectMatching::tight_time(int edge) const {
    const auto a = blossoms_.potential(edges_.tail[edge]),
               b = blossoms_.potential(edges_.head[edge]);
    const int rate = a.rate + b.rate;
    if (rate <= 0 || a.leader == b.leader) return never;
    return (costs_[edge] - a.start - b.start) >> (rate - 1);
}

void PerfectMatching::watch(int blossom) {
    const bool is_large = blossoms_.size(blossom) >= large;
    std::vector<int> border;
    const auto look_at = [&](int edge) {
        schedule(tight_time(edge), edge);
        if (is_large && beyond(2 * edge) != beyond(2 * edge + 1)) border.push_back(edge);
    };
    blossoms_.descend(blossom, [&](int inner) {
        if (blossoms_.is_node(inner)) {
            for (const auto& arc : adjacency_[inner]) look_at(arc.edge);
            return false;
        }
        const auto known = blossoms_.size(inner) >= large ? borders_.find(inner) : borders_.end();
        if (known == borders_.end()) return true;
        for (int edge : known->second) look_at(edge);
        return false;
    });
    if (is_large) borders_[blossom] = std::move(border);
}

void PerfectMatching::on_edge(int edge) {
    if (scheduled_[edge] != now_) return;
    scheduled_[edge] = never;
    if (const Distance time = tight_time(edge); time != now_) return schedule(time, edge);
    const int arc = 2 * edge + (blossoms_.rate(beyond(2 * edge + 1)) != even);
    const int from = beyond(arc ^ 1), to = beyond(arc);
    if (blossoms_.rate(to) == loose)
        grow(arc);
    else if (places_[from].tree == places_[to].tree)
        shrink(arc);
    else
        augment(arc);
}

void PerfectMatching::on_blossom(int blossom) {
    if (blossoms_.rate(blossom) == odd && blossoms_.dual(blossom, now_) == 0) expand(blossom);
}

void PerfectMatching::label(int blossom, int rate, int tree) {
    const bool rises = rate > blossoms_.rate(blossom);
    blossoms_.set_rate(blossom, rate, now_);
    places_[blossom].tree = tree;
    if (tree != none) trees_[tree].push_back(blossom);
    if (rises) watch(blossom);
    if (rate == odd && !blossoms_.is_node(blossom))
        schedule(now_ + blossoms_.dual(blossom, now_), ~blossom);
}

// Along an arc from an even blossom to a loose one.
void PerfectMatching::grow(int arc) {
    const int tree = places_[beyond(arc ^ 1)].tree, next = beyond(arc);
    places_[next].to_parent = arc ^ 1;
    label(next, odd, tree);
    label(beyond(places_[next].mate), even, tree);
}

// The cycle that an arc between two even blossoms of one tree closes.
void PerfectMatching::shrink(int arc) {
    const auto upwards = [&](int blossom) {
        return blossoms_.rate(blossom) == even ? places_[blossom].mate : places_[blossom].to_parent;
    };
    // Climbs from both ends by turns, so that this costs no more than the cycle's length.
    int top = beyond(arc), other = beyond(arc ^ 1);
    for (++marks_; top == none || places_[top].mark != marks_; std::swap(top, other))
        if (top != none) {
            places_[top].mark = marks_;
            top = upwards(top) == none ? none : beyond(upwards(beyond(upwards(top))));
        }

    std::vector<Blossoms::Step> steps;
    for (int at = beyond(arc ^ 1); at != top; at = steps.back().child)
        steps.push_back({beyond(upwards(at)), upwards(at) ^ 1});
    std::ranges::reverse(steps);
    steps.push_back({beyond(arc ^ 1), arc});
    for (int at = beyond(arc); at != top; at = beyond(upwards(at)))
        steps.push_back({at, upwards(at)});

    const Place place = places_[top];
    for (const auto& step : steps)
        if (blossoms_.rate(step.child) == odd) label(step.child, even, place.tree);
    for (const auto& step : steps) blossoms_.set_rate(step.child, loose, now_);
    const int blossom = blossoms_.form(steps);
    places_.resize(blossoms_.count());
    places_[blossom] = place;
    blossoms_.set_rate(blossom, even, now_);
    trees_[place.tree].push_back(blossom);
}

// Along an arc between two trees, which then come apart.
void PerfectMatching::augment(int arc) {
    const int trees[] = {places_[beyond(arc)].tree, places_[beyond(arc ^ 1)].tree};
    for (int leaving : {arc, arc ^ 1})
        for (int old; (old = std::exchange(places_[beyond(leaving ^ 1)].mate, leaving)) != none;) {
            Place& above = places_[beyond(old)];
            above.mate = above.to_parent;
            leaving = above.to_parent ^ 1;
        }
    unmatched_ -= 2;
    // The even ones first, so that the edges within the trees get no events.
    for (int rate : {even, odd})
        for (int tree : trees)
            for (int blossom : trees_[tree])
                if (blossoms_.rate(blossom) == rate && places_[blossom].tree == tree)
                    label(blossom, loose, none);
    for (int tree : trees) trees_[tree] = std::vector<int>();
}

// An odd blossom whose dual has run out. The even way round its cycle stays in the tree.
void PerfectMatching::expand(int blossom) {
    const Place place = places_[blossom];
    blossoms_.set_rate(blossom, loose, now_);
    const auto steps = open(blossom);
    const int count = static_cast<int>(steps.size());
    int at = static_cast<int>(
        std::ranges::find(steps, beyond(place.to_parent ^ 1), &Blossoms::Step::child) -
        steps.begin());
    const int turn = at % 2 ? 1 : -1;

    for (int to_parent = place.to_parent;;) {
        places_[steps[at].child].to_parent = to_parent;
        label(steps[at].child, odd, place.tree);
        if (at == 0) break;
        const int middle = at + turn;
        label(steps[middle].child, even, place.tree);
        at = (middle + turn) % count;
        to_parent = turn > 0 ? steps[middle].arc ^ 1 : steps[at].arc;
    }
    for (const auto& step : steps)
        if (blossoms_.rate(step.child) == loose) watch(step.child);
}

// Dissolves a blossom and matches its children. The first is the one that has its mate.
std::vector<Blossoms::Step> PerfectMatching::open(int blossom) {
    const int mate = places_[blossom].mate;
    if (blossoms_.size(blossom) >= large) borders_.erase(blossom);
    auto steps = blossoms_.dissolve(blossom);
    std::ranges::rotate(steps, std::ranges::find(steps, beyond(mate ^ 1), &Blossoms::Step::child));
    places_[steps[0].child].mate = mate;
    for (std::size_t i = 1; i < steps.size(); i += 2) {
        places_[steps[i].child].mate = steps[i].arc;
        places_[steps[i + 1].child].mate = steps[i].arc ^ 1;
    }
    return steps;
}

}  // namespace arcroute
