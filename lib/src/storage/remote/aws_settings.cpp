#include "storage/remote/aws_settings.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <filesystem>

#include "base/text.hpp"
#include "ladle/ladle.hpp"
#include "storage/file.hpp"
#include "storage/remote/address.hpp"

namespace ladle::remote {
namespace {

constexpr std::string_view kExportAdvice =
    "for a role or a single sign-on, run: eval \"$(aws configure export-credentials --format "
    "env)\"";

/// "profile   a" is "profile a".
std::string section_name(std::string_view text) {
  text = trimmed(text);
  const size_t space = text.find_first_of(" \t");
  if (space == std::string_view::npos) return std::string(text);
  return fmt::format("{} {}", text.substr(0, space), trimmed(text.substr(space)));
}

AwsFile read_aws_file(const char* variable, std::string_view usual_name) {
  std::string path = first_variable({variable});
  if (path.empty()) path = fmt::format("~/.aws/{}", usual_name);
  if (path.starts_with("~/")) path.replace(0, 1, first_variable({"HOME"}));
  const std::optional<FileStatus> status = FileStatus::of(path);
  if (!status || !status->is_regular()) return {};
  std::string text(std::min(status->size, kMiB), '\0');
  Meter uncounted(kPageSize);
  File::open_to_read(FileSystem::kernel(), path).read_at(0, text, uncounted);
  return parse_aws_file(text);
}

/// The settings of the profile in use, from both files.
AwsSection find_profile(const std::string& name, bool must_exist) {
  AwsFile credentials = read_aws_file("AWS_SHARED_CREDENTIALS_FILE", "credentials");
  AwsFile config = read_aws_file("AWS_CONFIG_FILE", "config");
  if (must_exist && !credentials.contains(name) && !config.contains("profile " + name)) {
    throw UsageError(
        fmt::format("there is no AWS profile {}; correct AWS_PROFILE, or unset it", quote(name)));
  }
  AwsSection profile = credentials[name];
  profile.merge(config["profile " + name]);
  if (name == "default") profile.merge(config["default"]);
  const std::string own_endpoint = config["services " + profile["services"]]["s3.endpoint_url"];
  if (!own_endpoint.empty()) profile["endpoint_url"] = own_endpoint;
  return profile;
}

void find_keys(AwsSection& profile, const std::string& profile_name, AwsSettings& settings) {
  settings.access_key = first_variable({"AWS_ACCESS_KEY_ID"});
  settings.secret_key = first_variable({"AWS_SECRET_ACCESS_KEY"});
  settings.session_token = first_variable({"AWS_SESSION_TOKEN", "AWS_SECURITY_TOKEN"});
  if (settings.access_key.empty()) {
    // The keys of a profile that assumes a role are not those of the role.
    if (profile.contains("role_arn")) {
      throw UsageError(fmt::format("the AWS profile {} assumes a role, which ladle cannot; {}",
                                   quote(profile_name), kExportAdvice));
    }
    settings.access_key = profile["aws_access_key_id"];
    settings.secret_key = profile["aws_secret_access_key"];
    settings.session_token = profile["aws_session_token"];
  }
  if (settings.access_key.empty()) {
    throw UsageError(fmt::format(
        "there are no AWS credentials; set AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY, or "
        "AWS_PROFILE; for public data, give --no-sign-request; {}",
        kExportAdvice));
  }
  if (settings.secret_key.empty()) {
    throw UsageError("the AWS access key lacks its secret; set AWS_SECRET_ACCESS_KEY");
  }
  check_fits_a_header(settings.access_key, "the AWS access key");
  check_fits_a_header(settings.session_token, "the AWS session token");
}

}  // namespace

AwsFile parse_aws_file(std::string_view text) {
  AwsFile file;
  AwsSection* section = nullptr;
  std::string parent;  // The last setting, if it had no value.
  size_t parent_indent = 0;
  for (const std::string& whole_line : split_at('\n', text)) {
    const std::string_view line = trimmed(whole_line);
    const size_t sign = line.find_first_of("=:");
    if (line.starts_with('[') && line.find(']') != std::string_view::npos) {
      section = &file[section_name(line.substr(1, line.find(']') - 1))];
      parent.clear();
    } else if (section != nullptr && sign != std::string_view::npos &&
               line.find_first_of("#;") != 0) {
      const size_t indent = whole_line.find_first_not_of(" \t");
      const std::string key = lower_case(trimmed(line.substr(0, sign)));
      const std::string_view value = trimmed(line.substr(sign + 1));
      const bool is_nested = !parent.empty() && indent > parent_indent;
      (*section)[is_nested ? fmt::format("{}.{}", parent, key) : key] = value;
      if (is_nested) continue;
      parent = value.empty() ? key : "";
      parent_indent = indent;
    }
  }
  return file;
}

AwsSettings AwsSettings::find(bool signs) {
  std::string name = first_variable({"AWS_PROFILE", "AWS_DEFAULT_PROFILE"});
  if (name.empty()) name = "default";
  AwsSection profile = find_profile(name, /*must_exist=*/name != "default");
  const auto setting = [&](std::initializer_list<const char*> variables, const char* key) {
    const std::string value = first_variable(variables);
    return value.empty() ? profile[key] : value;
  };
  AwsSettings settings{
      .region = setting({"AWS_REGION", "AWS_DEFAULT_REGION"}, "region"),
      .endpoint = setting({"AWS_ENDPOINT_URL_S3", "AWS_ENDPOINT_URL"}, "endpoint_url"),
      .ca_bundle = setting({"AWS_CA_BUNDLE"}, "ca_bundle")};
  if (signs) find_keys(profile, name, settings);
  return settings;
}

}  // namespace ladle::remote
