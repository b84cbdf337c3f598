#pragma once

#include "base/record_sink.hpp"
#include "formats/tar/tar_member.hpp"

namespace ladle::tar {

/// Passes on records that consist of members, and lets a subclass change each member's headers.
class MemberSink : public RecordSink {
 public:
  void write(uint64_t position, std::string_view fragment, bool last) final;
  void flush() final { next_.flush(); }

 protected:
  explicit MemberSink(RecordSink& next) : next_(next) {}

 private:
  /// Returns false to end the record before this member.
  virtual bool pass(const Member& member, bool begins_record, std::string& headers) = 0;

  void add_to_headers(uint64_t position, std::string_view part);

  RecordSink& next_;
  std::string headers_;
  uint64_t left_ = 0;  // Of the current member's contents.
  bool has_begun_ = false;
  bool has_ended_ = false;
};

}  // namespace ladle::tar
