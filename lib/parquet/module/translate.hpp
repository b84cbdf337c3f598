#pragma once

#include <arrow/memory_pool.h>
#include <parquet/types.h>

#include <new>

#include "parquet/library.hpp"

// What the files of the module share.

namespace ladle::parquet {

/// Arrow's namespace, whose name ours hides.
namespace arrow_parquet = ::parquet;

/// Runs calls into Arrow, whose own exceptions the engine does not know.
template <class Action>
decltype(auto) translating(const Action& action) {
  try {
    return action();
  } catch (const std::bad_alloc&) {
    throw;
  } catch (const std::exception& error) {
    throw Damaged(error.what());
  }
}

arrow::MemoryPool* memory_pool();

/// `Kind<T>` for Arrow's type T of that physical type.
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
