#include "readers/lazy_reader.hpp"

#include "index/index_location.hpp"
#include "readers/byte_range_reader.hpp"
#include "storage/store.hpp"

namespace ladle {

ReaderFacts LazyReader::facts() const {
  if (reader_) return reader_->facts();
  const ByteSource& source = input_->source();
  return {.can_reread = source.can_seek(), .stored_bytes = source.size()};
}

RecordReader& LazyReader::open(Context& context, const std::function<void()>& wait_for_turn) {
  if (reader_) return *reader_;
  // `new_index_path` throws for a pipe. Call it before waiting for the pipe's data.
  if (setting_.options.save_index) new_index_path(*input_);
  setting_.header != nullptr ? setting_.header->admit(*input_, context)
                             : input_->read_head(context);
  context.progress("opening", 0, 0);
  const auto open_own = input_->layout().format->open_reader;
  reader_ = open_own != nullptr ? open_own({input_, setting_, context, wait_for_turn})
                                : std::make_unique<ByteRangeReader>(*input_, setting_);
  return *reader_;
}

Piece LazyReader::as_piece(Context& context) {
  const ByteSource& source = input_->source();
  if (source.location().empty() || !source.can_seek()) {
    throw UsageError(source.name() +
                     (store_of(source.location()).is_local()
                          ? " can be read only once; a cluster needs files on shared storage"
                          : " cannot be read by ranges, which a cluster needs; download it"));
  }
  Piece piece = open(context).as_piece(context);
  const Layout& layout = input_->layout();
  std::string traits = layout.has_pairs ? "pairs" : "";
  for (const std::string& name : layout.origin->column_names)
    traits += name + layout.delimiter + '\0';
  if (!traits.empty()) piece.table_digest += ValueHash::of(traits).low;
  piece.has_pairs = facts().has_pairs;
  piece.name = input_->name();
  return piece;
}

}  // namespace ladle
