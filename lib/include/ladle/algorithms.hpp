#pragma once

// The classical samplers, each small enough to read. They take any source of random bits whose
// range is a power of two. Positions are zero-based. Asking for more items than exist returns all
// of them.

#include "ladle/algorithms/fisher_yates.hpp"
#include "ladle/algorithms/heap_reservoir.hpp"
#include "ladle/algorithms/rejection.hpp"
#include "ladle/algorithms/reservoir.hpp"
#include "ladle/algorithms/selection.hpp"
#include "ladle/algorithms/skip_reservoir.hpp"
#include "ladle/algorithms/sparse_shuffle.hpp"
#include "ladle/algorithms/tree.hpp"
#include "ladle/algorithms/vitter.hpp"
#include "ladle/variates.hpp"
