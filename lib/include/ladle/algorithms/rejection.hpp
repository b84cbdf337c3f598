#pragma once

#include <cstdint>
#include <string>
#include <utility>

#include "ladle/variates.hpp"

namespace ladle {

/// A density was negative, or above its scaled proposal. Values drawn before may be biased too.
class LADLE_API BoundViolation : public Error {
 public:
  using Error::Error;
};

/// Draws from a density by proposing from an easier one, and accepting a value x with probability
/// density(x) / (scale * proposal_density(x)).
///
/// Guarantee: accepted values follow the density, provided that ratio never exceeds 1.
/// Cost: for normalised densities, `scale` rounds for each value, on average.
/// Source: von Neumann, "Various techniques used in connection with random digits", 1951.
template <class Density, class Propose, class ProposalDensity>
class RejectionSampler {
 public:
  /// `propose` takes the source of bits, and returns a value.
  RejectionSampler(Density density, Propose propose, ProposalDensity proposal_density, double scale)
      : density_(std::move(density)),
        propose_(std::move(propose)),
        proposal_density_(std::move(proposal_density)),
        scale_(scale) {
    if (!(scale > 0)) throw UsageError("the scale of a proposal must be above 0");
  }

  /// The number of proposals so far, accepted or not.
  std::uint64_t rounds() const { return rounds_; }

  /// Throws BoundViolation.
  template <RandomBits Source>
  auto operator()(Source& source) {
    while (true) {
      ++rounds_;
      auto value = propose_(source);
      const double height = density_(value);
      const double bound = scale_ * proposal_density_(value);
      if (!(height >= 0 && height <= bound)) {
        throw BoundViolation("a density of " + std::to_string(height) +
                             " is outside its bound of 0 to " + std::to_string(bound) +
                             "; raise the scale");
      }
      if (uniform_open(source) * bound < height) return value;
    }
  }

 private:
  Density density_;
  Propose propose_;
  ProposalDensity proposal_density_;
  double scale_;
  std::uint64_t rounds_ = 0;
};

}  // namespace ladle
