// What is parsed for remote inputs. The other tests in this folder run them against servers.

#include <fmt/core.h>
#include <gmock/gmock.h>

#include "base/text.hpp"
#include "base/url.hpp"
#include "remote/address.hpp"
#include "remote/aws_file.hpp"
#include "remote/listing.hpp"
#include "remote/reply.hpp"
#include "support/property.hpp"

namespace ladle::test {
namespace {

using namespace remote;

std::string word() {
  return *rc::gen::nonEmpty(
      rc::gen::container<std::string>(rc::gen::elementOf(std::string("abc_"))));
}

TEST(RemoteText, ARangeReadsBackIfItLiesInItsObject) {
  check_property(300, [] {
    const auto scale = uint64_t{1} << pick(0, 59);
    const uint64_t first = pick(0U, 9U) * scale;
    const uint64_t last = pick(0U, 9U) * scale;
    const uint64_t whole = pick(0U, 9U) * scale;
    const auto range = ContentRange::parse(fmt::format("bytes {}-{}/{}", first, last, whole));
    RC_ASSERT(range.has_value() == (first <= last && last < whole));
    if (!range) return;
    RC_ASSERT(range->part.offset == first && range->part.end() == last + 1);
    RC_ASSERT(range->whole == whole);
  });
  for (const char* text : {"", "bytes 0-1/*", "bytes */5", "bytes -1-2/5", "bytes 0-1/5x",
                           "items 0-1/5", "bytes 0-1/99999999999999999999"}) {
    EXPECT_FALSE(ContentRange::parse(text)) << text;
  }
}

TEST(RemoteText, OnlyTheLastHeadCountsInAnyCase) {
  check_property(50, [] {
    const std::string tag = word();
    const auto length = pick(0U, 1U << 30);
    ReplyHead head;
    for (const std::string& line :
         {std::string("HTTP/1.1 103 Early Hints\r\n"), std::string("Location: /a\r\n"),
          std::string("HTTP/1.1 206\r\n"), fmt::format("eTAG: \t\"{}\" \r\n", tag),
          fmt::format("Content-Length:{}\n", length), std::string("Content-Encoding: Identity")}) {
      head.add_line(line);
    }
    RC_ASSERT(head.status == 206U && head.length == length);
    RC_ASSERT(head.validators.etag == fmt::format("\"{}\"", tag));
    RC_ASSERT(head.location.empty() && head.codings.empty());
  });
}

TEST(RemoteText, OnlyCompressionsAreCodings) {
  ReplyHead head;
  head.add_line("Content-Encoding: aws-chunked, GZip ,UTF-8");
  head.add_line("Content-Encoding: text/plain; charset=utf-8,,br");
  EXPECT_THAT(head.codings, testing::ElementsAre("gzip", "br"));
}

TEST(RemoteText, AnAwsFileReadsBack) {
  check_property(100, [] {
    std::vector<AwsFile::Section> sections;
    std::string text;
    for (int number = pick(0, 4); number > 0; --number) {
      const std::string title = fmt::format("profile  '{} {}' ", word(), number);
      AwsSettingsByName& settings = sections.emplace_back(AwsFile::Section{title, {}}).settings;
      text += fmt::format("[{}]\r\n; a = b\n\n", title);
      for (int setting = pick(0, 4); setting > 0; --setting) {
        const std::string name = word() + std::to_string(setting);
        const std::string value = word() + "=:/+";
        const bool is_nested = pick(0, 2) == 0;
        text += fmt::format("{} ={}{}\n", name, is_nested ? "\n  inner = " : " ", value);
        settings[name] = is_nested ? "" : value;
        if (is_nested) settings[name + ".inner"] = value;
      }
    }
    const AwsFile file = AwsFile::parse(text);
    RC_ASSERT(file.sections == sections && !file.bad_line);
    for (const AwsFile::Section& section : file.sections) {
      RC_ASSERT(file.find("profile", split_at('\'', section.title)[1]) == &section.settings);
    }
    RC_ASSERT(AwsFile::parse("stray = line\n" + text).bad_line == 1U);
  });
}

TEST(RemoteText, AListingReadsBackUnlessItIsCut) {
  check_property(100, [] {
    const auto keys = *rc::gen::arbitrary<std::vector<std::string>>();
    std::string xml = "<?xml version=\"1.0\"?><ListBucketResult xmlns=\"x\"><Prefix/>";
    for (const std::string& key : keys) {
      std::string escaped = percent_encoded(key, " ");
      std::ranges::replace(escaped, ' ', '+');
      xml += fmt::format("<Contents><Key>{}</Key><Size>1</Size></Contents>", escaped);
    }
    xml += "<EncodingType>url</EncodingType></ListBucketResult>";
    RC_ASSERT(ListingPage::parse(xml).value().keys == keys);
    RC_ASSERT(!ListingPage::parse(xml.substr(0, pick<size_t>(0, xml.size()))));
  });
}

TEST(RemoteText, SecretsAreCutFromUrlsAndFromNothingElse) {
  EXPECT_EQ(name_of_location("HTTPS://me:p@ss@host/a@b?key=1/2#c"), "HTTPS://host/a@b");
  EXPECT_EQ(name_of_location("s3://bucket/why?#"), "s3://bucket/why?#");
  EXPECT_EQ(name_of_location("./http://a?b"), "./http://a?b");
  EXPECT_EQ(without_secrets("'http://a?b' or ftp://me@c#d, so?"), "'http://a' or ftp://c, so?");
  EXPECT_EQ(without_secrets("me:word@host/a?sig=1: bad"), "host/a?...: bad");
  EXPECT_EQ(without_secrets("host/a?name=b c&sig=1 is bad"), "host/a?... ... is bad");
  EXPECT_EQ(without_secrets("R&D=1, part?.csv, me@host"), "R&D=1, part?.csv, me@host");
  EXPECT_EQ(plain_path_of("https://host/y%3D1/a.csv.gz?name=b.txt"), "https://host/y=1/a.csv.gz");
  EXPECT_EQ(with_suffix("s3://bucket/a?", ".ladle"), "s3://bucket/a?.ladle");
}

TEST(RemoteText, OnlyThisMachineIsLoopback) {
  for (const char* url :
       {"http://127.0.0.1/", "http://127.9.9.9:1", "http://LocalHost/", "http://[::1]/"}) {
    EXPECT_TRUE(Url::parse(url).value().is_loopback) << url;
  }
  for (const char* url : {"http://127.0.0.1.invalid/", "http://localhost@host.invalid/",
                          "http://host.invalid/?@127.0.0.1"}) {
    EXPECT_FALSE(Url::parse(url).value().is_loopback) << url;
  }
}

}  // namespace
}  // namespace ladle::test
