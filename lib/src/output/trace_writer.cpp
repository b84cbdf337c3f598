#include "output/trace_writer.hpp"

#include <fmt/format.h>

#include "formats/tables/table_text.hpp"

namespace ladle {

TraceWriter::TraceWriter(bool is_wanted, const Resources& resources) {
  if (!is_wanted) return;
  rows_ = "seconds,account,input,offset,bytes\n";
  resources.ledger().feed.add([this](const Request& request) { add(request); });
}

void TraceWriter::attach(ByteSink* file) {
  const Lock lock(mutex_);
  file_ = file;
}

void TraceWriter::add(const Request& request) {
  const Lock lock(mutex_);
  if (error_) return;
  try {
    fmt::format_to(std::back_inserter(rows_), "{:.6f},{},", request.seconds, request.account);
    append_table_field(request.input, ',', rows_);
    fmt::format_to(std::back_inserter(rows_), ",{},{}\n", request.offset, request.bytes);
    if (file_ == nullptr || rows_.size() < 64 * kKiB) return;
    file_->write(rows_);
    rows_.clear();
  } catch (...) {
    error_ = std::current_exception();
  }
}

void TraceWriter::finish() {
  const Lock lock(mutex_);
  if (error_) std::rethrow_exception(error_);
  if (file_ != nullptr) std::exchange(file_, nullptr)->write(rows_);
}

}  // namespace ladle
