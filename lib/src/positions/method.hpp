#pragma once

#include <string_view>

#include "ladle/options.hpp"
#include "positions/sorted_run.hpp"
#include "random/draws.hpp"
#include "storage/context.hpp"

namespace ladle {

std::string_view name_of(Generator generator);

/// A generator, together with its memory limit.
class Method {
 public:
  /// Resolves `automatic` to the fastest generator for about `draws` draws. A dictionary cannot
  /// keep repeats, so with Repeats::keep, `hash` and `tree` are replaced by `sort`.
  Method(Generator generator, uint64_t draws, Context& context, uint64_t memory,
         Repeats repeats = Repeats::drop);

  Generator generator() const { return generator_; }
  bool uses_dictionary() const {
    return generator_ == Generator::hash || generator_ == Generator::tree;
  }
  Context& context() const { return *context_; }
  uint64_t memory() const { return memory_; }

  /// How many draws fit in memory.
  uint64_t capacity() const;

  /// Sorts a batch, which must fit in memory.
  SortedRun sorted(const DrawBatch& batch, const OnStep& on_step) const;

 private:
  Generator generator_;
  Context* context_;
  uint64_t memory_;
  Repeats repeats_;
};

}  // namespace ladle
