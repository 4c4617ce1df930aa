#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

#include "sipigw/base/result.hpp"
#include "sipigw/sipmsg/parameters.hpp"

// The lexical rules of RFC 3261 25.1 that the parsers and writers of this module share.

namespace sipigw::sipmsg {

inline constexpr std::size_t npos = std::string_view::npos;
inline constexpr std::string_view sip_version = "SIP/2.0";

/// The letters, the digits and the given marks.
class Alphabet {
 public:
  constexpr explicit Alphabet(std::string_view marks) {
    for (unsigned c = 0; c < members_.size(); ++c) {
      members_[c] = (c >= '0' && c <= '9') || (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z');
    }
    for (const char mark : marks) {
      members_[static_cast<unsigned char>(mark)] = true;
    }
  }

  constexpr bool has(char c) const { return members_[static_cast<unsigned char>(c)]; }
  /// True for one or more of its characters and nothing else.
  bool spells(std::string_view text) const;

 private:
  std::array<bool, 256> members_{};
};

inline constexpr Alphabet token_alphabet("-.!%*_+`'~");
inline constexpr Alphabet scheme_alphabet("+-.");
/// What a URI may hold without ending the line, the Request-URI or the angle brackets around it.
inline constexpr Alphabet uri_alphabet("!#$%&'()*+,-./:;=?@[\\]^_`{|}~");

/// "PROBLEM: 'TEXT'", with the text cut short.
Error error_in(std::string_view problem, std::string_view text);

/// The text before the first `separator`, which is removed from `text` with it.
std::string_view take_until(std::string_view& text, char separator);
/// The first line without its CRLF or LF, which is removed from `text`.
std::string_view take_line(std::string_view& text);

/// The position of the first `wanted` outside quoted strings, or npos.
std::size_t find_unquoted(std::string_view text, char wanted);

/// The position after the character at `at`, or after the quoted string that opens there. A quote
/// that the sender has not closed is an ordinary character.
std::size_t step_over(std::string_view text, std::size_t at);
bool is_quoted_string(std::string_view text);
/// The content of the quoted string that opens `text`, which is removed from it.
Result<std::string> take_quoted(std::string_view& text);

/// False if `text` is no "host" or "host:port".
bool read_host_and_port(std::string_view text, std::string& host,
                        std::optional<std::uint16_t>& port);

void append_quoted(std::string& out, std::string_view text);
/// With %-escapes for what is outside the alphabet.
void append_escaped(std::string& out, std::string_view text, const Alphabet& plain);
/// With a space for each CR, LF and NUL.
void append_on_one_line(std::string& out, std::string_view text);

/// The parameters of a header value: what follows its first semicolon.
Result<Parameters> parse_parameters(std::string_view text);
/// Likewise, but a parameter with a bad name is left out, and a badly quoted one is read as meant.
Parameters salvaged_parameters(std::string_view text);
/// Whether each has a token for its name, and a token, host or quoted string for any value.
bool are_well_formed_parameters(std::string_view text);
/// The text of the first parameter, which is removed from `text` with the semicolon after it.
std::string_view take_parameter(std::string_view& text);
/// What follows "tag=", without stray text. A tag is opaque, so it keeps any quotes.
std::string_view tag_from(std::string_view value);
void append_parameters(std::string& out, const Parameters& parameters);

/// A header value with a space for each of its folds (RFC 3261 7.3.1).
std::string unfolded(std::string_view lines);
void append_header(std::string& out, std::string_view name, std::string_view value);

}  // namespace sipigw::sipmsg
