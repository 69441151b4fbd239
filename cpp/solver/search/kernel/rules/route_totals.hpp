// What each route of a fleet takes and which limits it breaks, recomputed only when it changes.

#pragma once

#include <cmath>
#include <vector>

#include "solver/search/kernel/routes.hpp"
#include "solver/search/kernel/rules/fleet_instance.hpp"

namespace arcroute {

// By how much limits are broken. The first four have prices that adapt.
enum Rule { overload, overtime, overdistance, lateness, priced_rules };

struct Account {
    std::array<Total, priced_rules> excess{};
    Total latest = 0;   // The lateness of the latest task.
    Total illegal = 0;  // Tasks that the vehicle may not serve, and legs that it cannot drive.
    Total worth = 0;
    double prize = 0;
    Span span;
    Moments moments{};

    // The number of tasks times their root mean square distance from their centre.
    static double spread(const Moments& sums) {
        return std::sqrt(std::max(sums[0] * sums[3] - sums[1] * sums[1] - sums[2] * sums[2], 0.0));
    }
};

template <class Model>
class RouteTotals {
  public:
    // What a stop's route looks like from the gap after it.
    struct Outlook {
        int trip;     // The depot or the dump at which its trip starts.
        Total clock;  // On leaving the stop.
        Total slack;  // By how much the later tasks may be delayed.
        Total late;   // How many of them are late already.
    };

    RouteTotals(const Model& instance, const Routes<Model>& routes)
        : instance_(instance),
          routes_(routes),
          accounts_(routes.count()),
          stale_(routes.count(), true),
          outlooks_(routes.stops().size()),
          trip_loads_(routes.stops().size()),
          gaps_(routes.stops().size()),
          has_deadlines_(
              std::ranges::any_of(instance.facts, [](auto& f) { return f.deadline < never; })) {
        for (int route = 0; route < routes.count(); ++route) refresh(route);
        saved_ = accounts_;
    }

    static constexpr Total never = Total{1} << 50;

    bool has_deadlines() const { return has_deadlines_; }
    const std::vector<Account>& accounts() const { return accounts_; }
    const Outlook& outlook(int stop) const { return outlooks_[stop]; }
    Load trip_load(int stop) const { return trip_loads_[outlooks_[stop].trip]; }

    // The time and distance of the gap after a stop, which are seldom worth a look-up.
    Span gap(int stop) {
        Gap& known = gaps_[stop];
        const auto& at = routes_[stop];
        if (known.exit != at.exit || known.entry != at.next_entry)
            known = {at.exit, at.next_entry, instance_.span(at.exit, at.next_entry)};
        return known.span;
    }

    // Brings the accounts up to date with every change.
    void update() {
        const auto& changed = routes_.changed_routes();
        const auto fresh = std::span(changed).subspan(std::exchange(seen_, changed.size()));
        for (int route : fresh) stale_[route] = true;
        for (int route : fresh) prepare(route);
    }

    // Makes the outlooks of a route valid, which a rollback leaves behind.
    void prepare(int route) {
        if (stale_[route]) refresh(route);
    }

    // Books an insertion without walking its route, where no deadline is at stake.
    void book(int task, Span added) {
        if (instance_.facts[task].deadline < never ||
            outlooks_[routes_[task].prev].slack < never / 2 || outlooks_[routes_[task].prev].late)
            return update();
        const int route = routes_[task].route;
        const VehicleType& type = instance_.types[routes_.type(route)];
        Account& account = accounts_[route];
        outlooks_[task] = outlooks_[routes_[task].prev];
        Load& load = trip_loads_[outlooks_[task].trip];
        account.excess[overload] -= above(load, type.capacity);
        account.excess[overload] += above(load += instance_.demands[task], type.capacity);
        account.span = account.span + added;
        add(account, task);
        close(account, type);
        seen_ = routes_.changed_routes().size();
        booked_ = true;
    }

    // Booking leaves out legs that cannot be driven, which a walk of the route finds.
    void settle() {
        if (std::exchange(booked_, false)) seen_ = 0;
        update();
    }

    void commit() {
        for (int route : routes_.changed_routes()) saved_[route] = accounts_[route];
        seen_ = 0;
    }

    void rollback() {
        for (int route : routes_.changed_routes()) {
            accounts_[route] = saved_[route];
            stale_[route] = true;
        }
        seen_ = booked_ = false;
    }

    static Total above(Total value, Total limit) { return std::max<Total>(value - limit, 0); }

  private:
    struct Gap {
        int exit = -1, entry = -1;
        Span span;
    };

    void add(Account& account, int task) const {
        const TaskFacts& facts = instance_.facts[task];
        account.worth += facts.worth;
        account.prize += facts.prize;
        if (instance_.spread_weight > 0)
            for (int i = 0; i < 4; ++i) account.moments[i] += facts.moments[i];
    }

    static void close(Account& account, const VehicleType& type) {
        account.excess[overtime] = above(account.span.time, type.limit.time);
        account.excess[overdistance] = above(account.span.distance, type.limit.distance);
    }

    void refresh(int route) {
        const int depot = routes_.depot(route), type_index = routes_.type(route);
        const VehicleType& type = instance_.types[type_index];
        Account account;
        int trip = depot;
        Load load = 0;
        for (int stop = depot;;) {
            outlooks_[stop] = {trip, account.span.time, never, 0};
            account.span = account.span + gap(stop);
            account.illegal += routes_[stop].gap >= instance_.no_path;
            stop = routes_[stop].next;
            if (stop < instance_.tasks) {
                account.span = account.span + instance_.way_spans[routes_[stop].way];
                load += instance_.demands[stop];
                const Total late = above(account.span.time, instance_.facts[stop].deadline);
                account.excess[lateness] += late;
                account.latest = std::max(account.latest, late);
                account.illegal += !instance_.allows(type_index, stop);
                add(account, stop);
                continue;
            }
            account.excess[overload] += above(load, type.capacity);
            trip_loads_[trip] = std::exchange(load, 0);
            if (stop == depot) break;
            account.span = account.span + instance_.way_spans[routes_[stop].way];
            trip = stop;
        }
        close(account, type);
        if (has_deadlines_) look_ahead(depot);
        accounts_[route] = account;
        stale_[route] = false;
    }

    void look_ahead(int depot) {
        for (int stop = routes_[depot].prev; stop != depot; stop = routes_[stop].prev) {
            const Outlook& here = outlooks_[stop];
            const Total spare =
                (stop < instance_.tasks ? instance_.facts[stop].deadline : never) - here.clock;
            Outlook& before = outlooks_[routes_[stop].prev];
            before.slack = spare < 0 ? here.slack : std::min(here.slack, spare);
            before.late = here.late + (spare < 0);
        }
    }

    const Model& instance_;
    const Routes<Model>& routes_;
    std::vector<Account> accounts_, saved_;
    std::vector<char> stale_;
    std::vector<Outlook> outlooks_;
    std::vector<Load> trip_loads_;
    std::vector<Gap> gaps_;
    const bool has_deadlines_;
    std::size_t seen_ = 0;
    bool booked_ = false;
};

}  // namespace arcroute
