// All the rules of a problem, as one. A new rule is a file beside this one, and a name in `Rules`.
// A plain problem is compiled without the others, and a fleet skips those that do not apply.

#pragma once

#include <stdexcept>
#include <tuple>

#include "solver/search/kernel/rules/capacity.hpp"
#include "solver/search/kernel/rules/clock.hpp"
#include "solver/search/kernel/rules/days.hpp"
#include "solver/search/kernel/rules/deadlines.hpp"
#include "solver/search/kernel/rules/makespan.hpp"
#include "solver/search/kernel/rules/service.hpp"
#include "solver/search/kernel/rules/span_limit.hpp"
#include "solver/search/kernel/rules/spread.hpp"

namespace arcroute {

template <class Model, template <class> class... Each>
class RuleSet {
  public:
    RuleSet(const Model& instance, Routes<Model>& routes, const Pricing& pricing)
        : routes_(routes),
          rules_(Each<Model>(instance, routes)...),
          share_(pricing.feasible_share) {
        std::apply([&](auto&... rule) { (enlist(rule.price(), rule.applies), ...); }, rules_);
        if (pricing.first.size() != prices_.size()) throw std::invalid_argument("bad prices");
        for (std::size_t i = 0; i < prices_.size(); ++i) prices_[i]->start_at(pricing.first[i]);
        if constexpr (Model::has_fleet)
            if (instance.may_miss) std::ranges::for_each(prices_, &Price::lift_cap);
        if (!are_legal()) throw std::invalid_argument("the routes break the calendar");
        commit();
    }

    RuleSet(const RuleSet&) = delete;

    const Capacity<Model>& capacity() const { return std::get<Capacity<Model>>(rules_); }
    auto& clock() { return std::get<Clock<Model>>(rules_); }
    auto& days() { return std::get<Days<Model>>(rules_); }

    // By how much the routes have got worse since the last commit, at today's prices.
    double rise() {
        return static_cast<double>(routes_.cost() - cost_) + sum([](auto& r) { return r.rise(); });
    }

    bool are_legal() {
        bool legal = true;
        each([&](auto& rule) { legal = legal && rule.is_legal(); });
        return legal;
    }

    bool are_kept() {
        bool kept = true;
        each([&](auto& rule) { kept = kept && rule.is_kept(); });
        return kept;
    }

    Score score() {
        Score found{0, 0, 0, routes_.cost(), 0};
        each([&](auto& rule) { rule.add_to(found); });
        return found;
    }

    void commit() {
        each([](auto& rule) { rule.commit(); });
        cost_ = routes_.cost();
        routes_.commit();
    }

    // The limits that bind share out the states that may be infeasible.
    void end_step() {
        for (Price* price : adapting_) price->observe();
        if (++steps_ % Price::period) return;
        const auto binding = std::ranges::count_if(adapting_, &Price::was_broken);
        const double target = std::pow(share_, 1 / std::max(static_cast<double>(binding), 1.0));
        for (Price* price : adapting_) price->adapt(target);
    }

    std::vector<double> prices() const {
        std::vector<double> found;
        for (const Price* price : prices_) found.push_back(price->value());
        return found;
    }

    // The rest are as in Rule. Capacity has no part in them.

    bool consider(int task) {
        bool matters = false;
        each([&](auto& rule) { matters |= rule.consider(task); });
        return matters;
    }

    double least(int route) {
        return sum([&](auto& rule) { return rule.least(route); });
    }

    double added(const Placement& at) {
        return sum([&](auto& rule) { return rule.added(at); });
    }

    double relief(int route) {
        return sum([&](auto& rule) { return rule.relief(route); });
    }

    double exchanged(int route, Span growth, int other, Span others) {
        return sum([&](auto& rule) { return rule.exchanged(route, growth, other, others); });
    }

    double spliced(int after, std::span<const int> ways, int before) {
        return sum([&](auto& rule) { return rule.spliced(after, ways, before); });
    }

  private:
    template <class Function>
    void each(Function function) {
        std::apply([&](auto&... rule) { ((rule.applies ? function(rule) : void()), ...); }, rules_);
    }

    template <class Function>
    double sum(Function function) {
        double found = 0;
        each([&](auto& rule) { found += function(rule); });
        return found;
    }

    void enlist(Price* price, bool applies) {
        if (price) prices_.push_back(price);
        if (price && applies) adapting_.push_back(price);
    }

    Routes<Model>& routes_;
    std::tuple<Each<Model>...> rules_;
    std::vector<Price*> prices_, adapting_;
    double share_;
    Total cost_ = 0;
    std::int64_t steps_ = 0;
};

template <class Model>
using Rules = std::conditional_t<
    Model::has_fleet,
    RuleSet<Model, Capacity, Shift, Range, Deadlines, Clock, Days, Service, Makespan, Spread>,
    RuleSet<Model, Capacity>>;

}  // namespace arcroute
