#pragma once

#include "base/units.hpp"

namespace ladle {

/// What is expected to go over the network.
struct Traffic {
  double requests = 0;
  double bytes = 0;

  Traffic& operator+=(const Traffic& more) {
    requests += more.requests;
    bytes += more.bytes;
    return *this;
  }
  Traffic operator*(double times) const { return {requests * times, bytes * times}; }
};

/// Of fetching each of `units` equal parts of `size` bytes with that chance. Parts share a request
/// if they are no more than `longest_gap` apart.
Traffic traffic_of_fetch(double size, double units, double chance, uint64_t longest_gap);

/// That some record of a part is among a `share` of all, if so many touch it.
double chance_to_need(double touching_records, double share);

}  // namespace ladle
