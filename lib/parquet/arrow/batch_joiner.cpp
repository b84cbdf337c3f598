#include "parquet/arrow/batch_joiner.hpp"

#include "base/url.hpp"
#include "formats/sniff.hpp"
#include "ladle/ladle.hpp"
#include "parquet/data_set.hpp"
#include "parquet/loader.hpp"

namespace ladle {
namespace {

bool is_written_as_a_stream(const std::filesystem::path& name, const Layout& layout) {
  const std::string suffix = content_suffix(name);
  return suffix == ".arrows" || (suffix == ".arrow" && layout.schema &&
                                 parquet::DataSet::of(layout).begins_with_a_stream());
}

}  // namespace

BatchJoiner::BatchJoiner(ByteConsumer out, const std::filesystem::path& name,
                         const CommonHeader& header)
    : out_(std::move(out)),
      name_(name_of_location(name)),
      is_stream_(is_written_as_a_stream(name, header.layout())) {}

void BatchJoiner::add(std::string_view file) {
  if (!writer_) writer_ = parquet::load_library(name_).make_ipc_writer(is_stream_);
  try {
    out_(writer_->add(file));
  } catch (const parquet::Damaged& error) {
    throw InputError(name_ + ": the rows cannot be written as Arrow: " + printable(error.what()) +
                     "; write Parquet");
  }
}

void BatchJoiner::finish(std::string_view empty_file) {
  if (!writer_) add(empty_file);
  out_(std::exchange(writer_, nullptr)->finish());
}

}  // namespace ladle
