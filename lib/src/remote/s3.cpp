#include "remote/s3.hpp"

#include <fmt/core.h>

#include "base/text.hpp"
#include "base/url.hpp"
#include "ladle/error.hpp"

namespace ladle::remote {
namespace {

constexpr std::string_view kHostBytes = "abcdefghijklmnopqrstuvwxyz0123456789-";

bool fits_a_host_name(std::string_view label) {
  return label.find_first_not_of(kHostBytes) == std::string_view::npos;
}

std::shared_ptr<const Credentials> credentials_of(const AwsSettings& settings) {
  const auto credentials = std::make_shared<Credentials>();
  credentials->region = settings.region.empty() ? "us-east-1" : settings.region;
  credentials->ca_bundle = !settings.ca_bundle.empty()
                               ? settings.ca_bundle
                               : first_variable({"CURL_CA_BUNDLE", "SSL_CERT_FILE"});
  if (settings.access_key.empty()) {
    credentials->advice = "if it is not public, drop --no-sign-request";
    return credentials;
  }
  credentials->access_key = settings.access_key;
  credentials->secret_key = settings.secret_key;
  credentials->advice = "check the name, the AWS credentials and their permissions";
  credentials->session_token = settings.session_token;
  return credentials;
}

}  // namespace

S3Name S3Name::parse(std::string_view location) {
  const std::string_view rest = location.substr(std::string_view("s3://").size());
  const size_t slash = std::min(rest.find('/'), rest.size());
  S3Name name{std::string(rest.substr(0, slash)),
              std::string(rest.substr(std::min(slash + 1, rest.size())))};
  if (name.bucket.empty() || name.bucket.starts_with('.') ||
      percent_encoded(name.bucket) != name.bucket) {
    throw UsageError(name_of_location(location) + " has no valid bucket; write s3://BUCKET/KEY");
  }
  return name;
}

S3Name S3Name::of_object(std::string_view location) {
  S3Name name = parse(location);
  if (name.key.empty() || name.key.ends_with('/'))
    throw UsageError(name_of_location(location) + " is a folder; name an object in it");
  return name;
}

S3Service::S3Service(const AwsSettings& settings)
    : knows_region_(!settings.region.empty()), credentials_(credentials_of(settings)) {
  if (percent_encoded(settings.region) != settings.region ||
      (settings.endpoint.empty() && !fits_a_host_name(settings.region))) {
    throw UsageError(quote(settings.region) + " is no region; correct AWS_REGION");
  }
  if (settings.endpoint.empty()) return;
  endpoint_ = Url::parse(settings.endpoint);
  if (!endpoint_ || endpoint_->text.find_first_of("?#@") != std::string::npos) {
    throw UsageError("the S3 endpoint must look like https://HOST:PORT; correct AWS_ENDPOINT_URL");
  }
  if (!endpoint_->text.ends_with('/')) endpoint_->text += '/';
}

Url S3Service::url_of(const std::string& bucket) const {
  if (endpoint_) {
    Url url = *endpoint_;
    url.text += bucket;
    return url;
  }
  const std::string& region = credentials_->region;
  // Without a region, an unsigned request still finds its bucket.
  const std::string host = fmt::format("s3.{}amazonaws.com{}", knows_region_ ? region + "." : "",
                                       region.starts_with("cn-") ? ".cn" : "");
  // A bucket with a dot in its name goes in the path, since AWS's certificates do not cover it as a
  // host name.
  const std::optional<Url> url =
      Url::parse(fits_a_host_name(bucket) ? fmt::format("https://{}.{}/", bucket, host)
                                          : fmt::format("https://{}/{}", host, bucket));
  if (!url) throw UsageError(quote(bucket) + " is no valid bucket");
  return *url;
}

std::shared_ptr<Address> S3Service::object(const S3Name& name) const {
  Url url = url_of(name.bucket);
  if (!url.text.ends_with('/')) url.text += '/';
  url.text += percent_encoded(name.key, "/");
  return std::make_shared<Address>(Address{name_of_location(name.location()), url, credentials_});
}

std::shared_ptr<Address> S3Service::for_writing(const S3Name& name, std::string_view query) const {
  std::shared_ptr<Address> address = object(name);
  if (name.key.empty()) address->url = url_of(name.bucket);
  if (!query.empty()) address->url.text.append("?").append(query);
  address->action = "write";
  return address;
}

std::shared_ptr<Address> S3Service::listing(const S3Name& prefix,
                                            std::string_view continuation) const {
  Url url = url_of(prefix.bucket);
  url.text += '?';
  if (!continuation.empty())
    url.text += "continuation-token=" + percent_encoded(continuation) + "&";
  url.text += "encoding-type=url&list-type=2&prefix=" + percent_encoded(prefix.key);
  return std::make_shared<Address>(Address{name_of_location(prefix.location()), url, credentials_});
}

}  // namespace ladle::remote
