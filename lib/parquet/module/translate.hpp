#pragma once

#include <arrow/memory_pool.h>
#include <parquet/types.h>

#include <new>

#include "parquet/library.hpp"

// Helpers that the module's source files share.

namespace ladle::parquet {

/// An alias for Arrow's namespace `parquet`, which ladle::parquet hides.
namespace arrow_parquet = ::parquet;

/// Runs a call into Arrow, and converts Arrow's exceptions, which the engine does not know, to
/// Damaged.
template <class Action>
decltype(auto) translating(const Action& action) {
  try {
    return action();
  } catch (const std::bad_alloc&) {
    throw;
  } catch (const CallbackFailed&) {
    throw;
  } catch (const std::exception& error) {
    throw Damaged(error.what());
  }
}

arrow::MemoryPool* memory_pool();

/// Creates a `Kind<T>`, where T is Arrow's class for the physical type `type`.
template <class Base, template <class> class Kind, class... Arguments>
std::unique_ptr<Base> make_for_type(arrow_parquet::Type::type type, Arguments&... arguments) {
  using arrow_parquet::Type;
  switch (type) {
    case Type::BOOLEAN:
      return std::make_unique<Kind<arrow_parquet::BooleanType>>(arguments...);
    case Type::INT32:
      return std::make_unique<Kind<arrow_parquet::Int32Type>>(arguments...);
    case Type::INT64:
      return std::make_unique<Kind<arrow_parquet::Int64Type>>(arguments...);
    case Type::INT96:
      return std::make_unique<Kind<arrow_parquet::Int96Type>>(arguments...);
    case Type::FLOAT:
      return std::make_unique<Kind<arrow_parquet::FloatType>>(arguments...);
    case Type::DOUBLE:
      return std::make_unique<Kind<arrow_parquet::DoubleType>>(arguments...);
    case Type::BYTE_ARRAY:
      return std::make_unique<Kind<arrow_parquet::ByteArrayType>>(arguments...);
    case Type::FIXED_LEN_BYTE_ARRAY:
      return std::make_unique<Kind<arrow_parquet::FLBAType>>(arguments...);
    default:
      throw Damaged("a column has an unknown type");
  }
}

}  // namespace ladle::parquet
