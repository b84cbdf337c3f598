#pragma once

#include <functional>
#include <optional>

#include "formats/columns.hpp"
#include "jobs/population.hpp"

namespace ladle {

/// Stands for a value: 128 bits of XXH3, so that two values are as good as never taken for one.
struct ValueHash {
  uint64_t high = 0;
  uint64_t low = 0;

  static ValueHash of(std::string_view value);
  bool operator==(const ValueHash&) const = default;

  /// A uniform word that depends on the value and the seed alone.
  uint64_t salted(uint64_t seed, uint32_t level = 0) const;
};

/// One pass over a population for jobs that look into its records.
class RowReader {
 public:
  using Visitor = std::function<void(uint64_t position, std::string_view record)>;

  RowReader(Population& population, const InputOptions& options)
      : population_(population), limit_(options.max_record_bytes) {}

  /// Null without a name, or if the population is empty and so has no format to speak of.
  std::unique_ptr<Column> column(const std::optional<std::string>& name) const;

  /// During a visit.
  const Layout& layout() const { return population_.current_layout(); }

  /// Passes every record, whole, to `visit`, and returns their number. `flush` is called when more
  /// input may be long in coming.
  uint64_t read(const Visitor& visit, const std::function<void()>& flush = {});

 private:
  Population& population_;
  uint64_t limit_;
};

}  // namespace ladle
