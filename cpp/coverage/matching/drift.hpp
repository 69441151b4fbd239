// The slow part of a receiver's error, followed by a Kalman filter along one possible path.
// So a trace that keeps 12 m to one side of a street pays for that once, and not at every fix.

#pragma once

#include "coverage/matching/roads.hpp"

namespace arcroute::coverage {

struct Drift {
    Point shift;
    double xx = 0, xy = 0, yy = 0;  // Its covariance.

    // After a time in which it keeps the share `kept`, and tends to the variance `usual`.
    Drift later(double kept, double usual) const {
        const double square = kept * kept, fresh = usual * (1 - square);
        return {shift * kept, xx * square + fresh, xy * square, yy * square + fresh};
    }

    double variance(Point direction) const { return direction.dot(times(direction)); }

    // Once a fix lies `miss` from where it was expected along `direction`, with that variance.
    Drift corrected(Point direction, double miss, double expected) const {
        const Point spread = times(direction), gain = spread * (1 / expected);
        return {shift + gain * miss, xx - gain.x * spread.x, xy - gain.x * spread.y,
                yy - gain.y * spread.y};
    }

  private:
    Point times(Point v) const { return {xx * v.x + xy * v.y, xy * v.x + yy * v.y}; }
};

}  // namespace arcroute::coverage
