#include "remote/upload.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "base/text.hpp"
#include "base/url.hpp"
#include "ladle/error.hpp"
#include "remote/xml.hpp"
#include "storage/hidden_name.hpp"

namespace ladle::remote {
namespace {

bool is_missing(const IoError& error) {
  return error.code() == std::errc::no_such_file_or_directory;
}

std::string query_of(const std::string& upload_id) {
  return "uploadId=" + percent_encoded(upload_id);
}

}  // namespace

S3Reply S3Writer::call(const S3Name& name, std::string_view query, SignedRequest request,
                       RequestBody body, std::string_view result) const {
  check_in();
  return call_s3(client,
                 {service.for_writing(name, query), std::move(request), std::move(body), result},
                 check_in);
}

std::vector<S3Writer::OpenUpload> S3Writer::open_uploads(const S3Name& prefix) const {
  std::vector<OpenUpload> uploads;
  for (std::string marker;;) {
    const S3Reply page = call({prefix.bucket, ""},
                              marker + "prefix=" + percent_encoded(prefix.key) + "&uploads=", {},
                              {}, "ListMultipartUploadsResult");
    OpenUpload upload{{prefix.bucket, ""}, ""};
    visit_xml(page.body, [&](std::string_view path, const std::string& text) {
      if (path.ends_with("/Upload/Key")) upload.name.key = text;
      if (path.ends_with("/Upload/UploadId")) upload.id = text;
      if (path.ends_with("/Upload") && upload.name.key.starts_with(prefix.key))
        uploads.push_back(upload);
    });
    const std::string next =
        fmt::format("key-marker={}&upload-id-marker={}&", percent_encoded(upload.name.key),
                    percent_encoded(upload.id));
    if (page.text_at("/ListMultipartUploadsResult/IsTruncated") != "true" ||
        std::exchange(marker, next) == next)
      return uploads;
  }
}

void S3Writer::abort(const OpenUpload& upload) const {
  try {
    call(upload.name, query_of(upload.id), {"DELETE"});
  } catch (const IoError& error) {
    if (!is_missing(error)) throw;
  }
}

void S3Writer::remove(const S3Name& name) const {
  try {
    call(name, "", {"DELETE"});
  } catch (const IoError& error) {
    if (!is_missing(error)) throw;
  }
}

std::string Upload::id(const S3Writer& writer) {
  const Lock lock(id_mutex_);
  if (!id_.empty()) return id_;
  mark_ = random_token();
  const S3Reply reply =
      writer.call(name_, "uploads=", {"POST", "", {{std::string(kUploadMarkHeader), mark_}}}, {},
                  "InitiateMultipartUploadResult");
  id_ = reply.text_at("/InitiateMultipartUploadResult/UploadId");
  if (id_.empty())
    throw InputError(name_of_location(name_.location()) + ": the server gives its upload no ID");
  if (reply.was_repeated) abort_lost_twins(writer, id_);
  return id_;
}

/// If a reply was lost, an earlier attempt may have begun an upload too. Such an upload has no
/// parts, so it costs nothing if it cannot be listed or aborted.
void Upload::abort_lost_twins(const S3Writer& writer, const std::string& own_id) const {
  try {
    for (const S3Writer::OpenUpload& other : writer.open_uploads(name_)) {
      if (other.name.key != name_.key || other.id == own_id) continue;
      const S3Reply parts = writer.call(name_, query_of(other.id), {}, {}, "ListPartsResult");
      if (parts.text_at("/ListPartsResult/Part/PartNumber").empty()) writer.abort(other);
    }
  } catch (const IoError&) {
    return;
  }
}

void Upload::put_part(const S3Writer& writer, uint64_t number, RequestBody body) {
  const S3Reply reply =
      writer.call(name_, fmt::format("partNumber={}&{}", number, query_of(id(writer))), {"PUT"},
                  std::move(body));
  const std::string& etag = reply.head.validators.etag;
  if (etag.empty() || etag.find_first_of("<& ") != std::string::npos)
    throw InputError(name_of_location(name_.location()) +
                     ": the server gives a part no valid ETag");
  const Lock lock(parts_mutex_);
  etags_[number] = etag;
}

std::string Upload::parts() const {
  const Lock lock(parts_mutex_);
  std::string text;
  for (const auto& [number, etag] : etags_) text += fmt::format("{} {} ", number, etag);
  return text;
}

void Upload::add_parts(std::string_view parts) {
  const std::vector<std::string> words = split_at(' ', parts);
  const Lock lock(parts_mutex_);
  for (size_t i = 0; i + 1 < words.size(); i += 2) etags_[std::stoull(words[i])] = words[i + 1];
}

void Upload::complete(const S3Writer& writer) {
  std::string xml = R"(<CompleteMultipartUpload xmlns="http://s3.amazonaws.com/doc/2006-03-01/">)";
  {
    const Lock lock(parts_mutex_);
    for (const auto& [number, etag] : etags_)
      xml += fmt::format("<Part><PartNumber>{}</PartNumber><ETag>{}</ETag></Part>", number, etag);
  }
  xml += "</CompleteMultipartUpload>";

  const Lock lock(id_mutex_);
  try {
    writer.call(name_, query_of(id_), {"POST"}, body_of(xml), "CompleteMultipartUploadResult");
  } catch (const IoError& error) {
    // If an attempt succeeded but its reply was lost, the next attempt finds no upload.
    if (!is_missing(error)) throw;
    const std::exception_ptr no_upload = std::current_exception();
    try {
      has_ended_ = writer.call(name_, "", {"HEAD"}).head.upload_mark == mark_;
    } catch (const IoError&) {
      has_ended_ = false;
    }
    if (!has_ended_) std::rethrow_exception(no_upload);
  }
  has_ended_ = true;
}

void Upload::abort(const S3Writer& writer) {
  const Lock lock(id_mutex_);
  if (!id_.empty() && !has_ended_.exchange(true)) writer.abort({name_, id_});
}

}  // namespace ladle::remote
