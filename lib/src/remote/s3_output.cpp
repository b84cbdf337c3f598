#include "remote/s3_output.hpp"

#include "base/url.hpp"
#include "remote/object_list.hpp"
#include "remote/part_writer.hpp"

namespace ladle {
namespace remote {
namespace {

/// An object that is uploaded in parts, however small it is. That way it appears only when the job
/// completes the upload.
class S3Output final : public DelegatingSink {
 public:
  S3Output(const Location& file, Context& context)
      : DelegatingSink(name_of_location(file)),
        parts_(context),
        upload_(parts_.uploader().add(S3Name::of_object(file.native()), context)) {}

  void write(std::string_view bytes) override { parts_.write(bytes, upload()); }

  bool restart() override {
    // The old upload is aborted when the job ends.
    if (parts_.has_sent_a_part())
      upload_ = parts_.uploader().add(upload_->name(), parts_.monitor());
    parts_.clear();
    return true;
  }

  void set_aside() override {
    if (!is_delegated_) parts_.end(upload());
  }

  void finish() override {
    set_aside();
    parts_.uploader().wait_for_all(parts_.monitor());
  }

  void expect_ticket() override {
    parts_.uploader().start([](const S3Writer& /*writer*/) {}, parts_.monitor(), upload_);
  }

  std::string ticket() override {
    is_delegated_ = true;
    parts_.uploader().wait_for_all(parts_.monitor());
    return upload_->id(parts_.uploader().writer(parts_.monitor()));
  }

  void add_receipt(std::string_view receipt) override { upload_->add_parts(receipt); }

  void publish() override {
    parts_.uploader().start(
        [upload = upload_](const S3Writer& writer) { upload->complete(writer); }, parts_.monitor());
  }

  void sync_name(std::set<std::string>& /*done*/) override {
    parts_.uploader().wait_for_all(parts_.monitor());
  }

  /// The object that was replaced is gone, so removing the new one would only lose more.
  void withdraw() noexcept override {}

 private:
  PartWriter::OpenUpload upload() const {
    return [this] { return upload_; };
  }

  PartWriter parts_;
  std::shared_ptr<Upload> upload_;
  bool is_delegated_ = false;
};

/// The ticket is the ID of the upload, and the receipt lists the parts.
class S3Delegate final : public DelegateSink {
 public:
  S3Delegate(const Location& file, const Delegation& delegation, Context& context)
      : DelegateSink(name_of_location(file)),
        parts_(context, delegation.alignment,
               delegation.offset / std::max<uint64_t>(delegation.alignment, 1) + 1),
        upload_(std::make_shared<Upload>(S3Name::of_object(file.native()), delegation.ticket)) {}

  void write(std::string_view bytes) override {
    parts_.write(bytes, [this] { return upload_; });
  }

  void set_aside() override {
    parts_.end([this] { return upload_; });
  }

  void finish() override {
    set_aside();
    parts_.uploader().wait_for_all(parts_.monitor());
  }

  std::string receipt() override {
    finish();
    return upload_->parts();
  }

 private:
  PartWriter parts_;
  std::shared_ptr<Upload> upload_;
};

/// A scratch object. A small one takes a single request.
class S3Scratch final : public ByteSink {
 public:
  S3Scratch(const Location& file, Context& context)
      : ByteSink(name_of_location(file)),
        object_(S3Name::of_object(file.native())),
        parts_(context) {}

  void write(std::string_view bytes) override { parts_.write(bytes, upload()); }
  bool restart() override { return false; }

  void publish() override {
    Uploader& uploader = parts_.uploader();
    if (!parts_.has_sent_a_part()) return parts_.end_as_object(object_);
    parts_.end(upload());
    uploader.wait_for_all(parts_.monitor());
    upload_->complete(uploader.writer(parts_.monitor()));
  }

  void sync_name(std::set<std::string>& /*done*/) override {
    parts_.uploader().wait_for_all(parts_.monitor());
  }

  void withdraw() noexcept override {}

 private:
  PartWriter::OpenUpload upload() {
    return [this] {
      if (!upload_) upload_ = parts_.uploader().add(object_, parts_.monitor());
      return upload_;
    };
  }

  S3Name object_;
  PartWriter parts_;
  std::shared_ptr<Upload> upload_;
};

Uploader& uploader_of(Context& context) {
  return Session::prepared(context.store_options(), context).uploader(context);
}

/// S3 has no folders. An object shows that the job may write there, before any work is done.
void try_scratch_prefix(const Location& folder, Context& context) {
  uploader_of(context).writer(context).call(S3Name::parse(folder.native() + "/begun"), "", {"PUT"});
}

void remove_scratch_prefix(const Location& folder, Context& context) {
  const std::string prefix = folder.native() + "/";
  Uploader& uploader = uploader_of(context);
  for (const std::string& object : objects_with_prefix(prefix, context)) {
    uploader.start([object](const S3Writer& writer) { writer.remove(S3Name::parse(object)); },
                   context);
  }
  // A worker that was killed has left its uploads open.
  for (const auto& upload : uploader.writer(context).open_uploads(S3Name::parse(prefix)))
    uploader.start([upload](const S3Writer& writer) { writer.abort(upload); }, context);
  uploader.wait_for_all(context);
}

}  // namespace
}  // namespace remote

std::unique_ptr<ByteSink> create_s3_object(const Location& file, Context& context) {
  return std::make_unique<remote::S3Output>(file, context);
}

void remove_s3_object(const Location& file, Context& context) {
  remote::uploader_of(context).writer(context).remove(remote::S3Name::of_object(file.native()));
}

constexpr SharedWriting kS3SharedWriting{
    .open_delegate = [](const Location& file, const Delegation& delegation,
                        Context& context) -> std::unique_ptr<DelegateSink> {
      return std::make_unique<remote::S3Delegate>(file, delegation, context);
    },
    .make_folder = remote::try_scratch_prefix,
    .create_scratch = [](const Location& file, Context& context) -> std::unique_ptr<ByteSink> {
      return std::make_unique<remote::S3Scratch>(file, context);
    },
    .remove_folder = remote::remove_scratch_prefix};

}  // namespace ladle
