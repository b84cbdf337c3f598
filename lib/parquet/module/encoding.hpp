#pragma once

#include <parquet/schema.h>

#include "categories.hpp"

namespace ladle::parquet {

using Root = std::shared_ptr<arrow_parquet::schema::GroupNode>;

/// `categories` has an element for each leaf, which is null for most leaves. It must outlive the
/// encoder.
std::unique_ptr<GroupEncoder> begin_group(const Root& root,
                                          std::span<const std::unique_ptr<Categories>> categories);

std::string empty_file(const Root& root, const KeyValues& metadata);

}  // namespace ladle::parquet
