#pragma once

#include <parquet/column_page.h>
#include <parquet/schema.h>

#include "translate.hpp"

namespace ladle::parquet {

using ArrowPage = std::shared_ptr<arrow_parquet::Page>;

/// See Footer::open_page. This class throws Arrow's exceptions.
class OpenPage final : public Page {
 public:
  OpenPage(const arrow_parquet::ColumnDescriptor& leaf, const StoredPage& stored,
           bool is_always_compressed);

  const ArrowPage& page() const { return page_; }
  const arrow_parquet::DataPage& as_data() const;
  uint64_t count_rows() const override;
  std::vector<std::string> dictionary_values() const override;

  /// Whether only the first values have been decompressed, so that a decoder may run out of values.
  bool is_partial() const { return compressed_ != nullptr; }
  void complete() { decompress_snappy(1); }

 private:
  void decompress_snappy(double fraction);
  uint64_t count_first_entries() const;

  const arrow_parquet::ColumnDescriptor& leaf_;
  ArrowPage page_;
  std::shared_ptr<arrow_parquet::DataPage> compressed_;
};

}  // namespace ladle::parquet
