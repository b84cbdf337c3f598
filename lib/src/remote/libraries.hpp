#pragma once

#include <curl/curl.h>
#include <expat.h>

#include <openssl/hmac.h>
#include <openssl/sha.h>

// libcurl depends on about thirty libraries, and loading them would triple the time of a small job.
// So libcurl is loaded for the first URL, Expat for the first listing, and libcrypto for the first
// signature.

namespace ladle::remote {

#define LADLE_CURL_FUNCTIONS(each)                                                                 \
  each(easy_cleanup) each(easy_getinfo) each(easy_init) each(easy_reset) each(easy_pause)          \
      each(easy_setopt) each(easy_strerror) each(getdate) each(global_init) each(multi_add_handle) \
          each(multi_cleanup) each(multi_info_read) each(multi_init) each(multi_perform)           \
              each(multi_poll) each(multi_remove_handle) each(multi_setopt) each(multi_wakeup)     \
                  each(free) each(slist_append) each(slist_free_all) each(url) each(url_cleanup)   \
                      each(url_get) each(url_set) each(version_info)

#define LADLE_EXPAT_FUNCTIONS(each)                                                         \
  each(ParserCreate) each(ParserFree) each(Parse) each(SetUserData) each(SetElementHandler) \
      each(SetCharacterDataHandler)

#define LADLE_CRYPTO_FUNCTIONS(each)                                                            \
  each(EVP_DigestFinal_ex) each(EVP_DigestInit_ex) each(EVP_DigestUpdate) each(EVP_EncodeBlock) \
      each(EVP_MD_CTX_free) each(EVP_MD_CTX_new) each(EVP_md5) each(EVP_sha256) each(HMAC)      \
          each(SHA256)

// NOLINTBEGIN(bugprone-macro-parentheses,readability-identifier-naming): the libraries' own names
struct Curl {
#define LADLE_MEMBER(name) decltype(&::curl_##name) name;
  LADLE_CURL_FUNCTIONS(LADLE_MEMBER)
#undef LADLE_MEMBER
};

struct Expat {
#define LADLE_MEMBER(name) decltype(&::XML_##name) name;
  LADLE_EXPAT_FUNCTIONS(LADLE_MEMBER)
#undef LADLE_MEMBER
};

struct Crypto {
#define LADLE_MEMBER(name) decltype(&::name) name;
  LADLE_CRYPTO_FUNCTIONS(LADLE_MEMBER)
#undef LADLE_MEMBER
};
// NOLINTEND(bugprone-macro-parentheses,readability-identifier-naming)

/// These throw InputError if the library is not installed.
const Curl& curl();
const Expat& expat();
const Crypto& crypto();

}  // namespace ladle::remote
