#pragma once

#include <memory>
#include <string_view>

#include "remote/session.hpp"
#include "storage/context.hpp"

namespace ladle::remote {

/// Cuts a stream of bytes into the parts of an upload, and has the job's Uploader send them. A part
/// waits in memory if the budget has room for it, and otherwise in a scratch file.
class PartWriter {
 public:
  /// If `part_bytes` is 0, the size of the stream is unknown. The parts then grow when they are
  /// about to run out.
  explicit PartWriter(Context& context, uint64_t part_bytes = 0, uint64_t first_number = 1);

  Uploader& uploader() const { return uploader_; }
  const Monitor& monitor() const { return monitor_; }

  /// `open` returns the upload. It is not called before a part is sent.
  using OpenUpload = std::function<std::shared_ptr<Upload>()>;
  void write(std::string_view bytes, const OpenUpload& open);

  /// Sends the last part. An upload needs a part even if it is empty.
  void end(const OpenUpload& open);

  bool has_sent_a_part() const { return has_sent_; }
  /// Sends the only part as a whole object, which appears at once.
  void end_as_object(const S3Name& name);

  /// Forgets all that was written.
  void clear();

 private:
  class Part;

  void begin_part();
  void send_part(const OpenUpload& open);

  Resources resources_;
  Monitor monitor_;
  Session& session_;
  Uploader& uploader_;
  uint64_t part_bytes_;
  uint64_t number_;
  bool has_sent_ = false;
  std::shared_ptr<Part> part_;
};

}  // namespace ladle::remote
