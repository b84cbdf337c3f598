#include <zlib.h>
#include <zstd.h>

#include <random>

#include "fuzz/targets.hpp"
#include "ladle/ladle.hpp"

namespace ladle::fuzz {
namespace {

/// Neither codec compresses noise, so a member that is inside it can be seen from outside.
std::string member_of(const std::string& bytes, bool is_zstd) {
  std::string member(bytes.size() + bytes.size() / 64 + 1024, '\0');
  if (is_zstd) {
    member.resize(ZSTD_compress(member.data(), member.size(), bytes.data(), bytes.size(), -50));
    return member;
  }
  constexpr int kGzipWindowBits = 31;
  z_stream stream{};
  deflateInit2(&stream, Z_NO_COMPRESSION, Z_DEFLATED, kGzipWindowBits, 8, Z_DEFAULT_STRATEGY);
  std::string input = bytes;
  stream.next_in = reinterpret_cast<Bytef*>(input.data());
  stream.avail_in = static_cast<uInt>(input.size());
  stream.next_out = reinterpret_cast<Bytef*>(member.data());
  stream.avail_out = static_cast<uInt>(member.size());
  deflate(&stream, Z_FINISH);
  member.resize(stream.total_out);
  deflateEnd(&stream);
  return member;
}

std::string noise_of(size_t size, std::mt19937_64& random) {
  std::string bytes;
  while (bytes.size() < size) {
    const uint64_t word = random();
    bytes.append(reinterpret_cast<const char*>(&word), sizeof word);
  }
  return bytes;
}

/// Each two bytes of the recipe add to the file, or damage it.
std::string file_of(std::string_view recipe) {
  const bool is_zstd = take_choice(recipe, 2) == 1;
  std::mt19937_64 random(1);
  std::string file = member_of("text\n", is_zstd);
  while (!recipe.empty() && file.size() < 3 << 20) {
    const size_t step = take_choice(recipe, 64);
    const size_t size = take_choice(recipe) * 700;
    if (step == 0) {
      file[file.size() - 1 - size % file.size()] ^= 1;
    } else if (step == 1) {
      file.resize(file.size() - size % file.size());
    } else if (step < 6) {
      file.append(size, '\0');
    } else if (step < 9) {
      file += member_of(std::string(size * 20, 'a'), is_zstd);
    } else if (step < 30) {
      const std::string decoy = member_of(noise_of(size / 50, random), is_zstd);
      file += member_of(noise_of(size, random) + decoy + decoy + noise_of(size, random), is_zstd);
    } else {
      file += member_of(noise_of(size, random), is_zstd);
    }
  }
  return file;
}

/// All the text, or the error up to its place, which is only as exact as the decoder's buffers.
std::string outcome_of(const std::filesystem::path& file, unsigned threads) {
  SampleOptions options;
  options.fraction = 1;
  options.format = Format::lines;
  options.threads = threads;
  std::string bytes;
  try {
    sample({file}, options, Output::Bytes{[&](std::string_view piece) { bytes += piece; }});
  } catch (const InputError& error) {
    const std::string message = error.what();
    return message.substr(0, message.find(" near byte"));
  }
  return bytes;
}

}  // namespace

void members(std::string_view input) {
  const std::filesystem::path file = write_scratch("members", file_of(input));
  require(outcome_of(file, 1) == outcome_of(file, 3), "one decoder and three disagree");
}

}  // namespace ladle::fuzz
