#include "sipigw/bicc/codecs.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <bit>
#include <string>

#include "sipigw/base/text.hpp"

namespace sipigw::bicc {
namespace {

using enum Codec::Organisation;

// The codec types of Q.765.5 11.1.7 and TS 26.103.
constexpr std::uint8_t g711_a_law = 1;
constexpr std::uint8_t g711_mu_law = 2;
constexpr std::uint8_t g722 = 5;
constexpr std::uint8_t g729 = 11;
constexpr std::uint8_t g729_annex_b = 12;
constexpr std::uint8_t g729_at_8_kbits = 0b010;

constexpr std::uint8_t fr_amr = 3;
constexpr std::uint8_t umts_amr = 5;
constexpr std::uint8_t ofr_amr_wb = 12;
constexpr std::array<std::uint8_t, 5> amr_types{fr_amr, 4, umts_amr, 6, 11};
constexpr std::array<std::uint8_t, 4> amr_wb_types{9, 10, ofr_amr_wb, 13};

struct StaticCodec {
  std::uint8_t type;
  std::uint8_t payload_type;
};
constexpr auto static_codecs =
    std::to_array<StaticCodec>({{g711_a_law, 8}, {g711_mu_law, 0}, {g722, 9}});

/// A bit for each mode, as `mode-set` numbers them.
using Modes = unsigned;
constexpr Modes all_amr_modes = 0xFF;
/// 12.2, 7.4, 5.9 and 4.75 kbit/s, which every network is to support (TS 28.062 Config-NB-Code 1).
constexpr Modes usual_amr_modes = 0x95;
constexpr unsigned may_be_optimised = 0x08;

// Table B.2: the mode sets of each Config-WB-Code.
constexpr Modes wb_0 = 0x007;
constexpr Modes wb_2 = 0x017;
constexpr Modes wb_4 = 0x107;
constexpr auto wideband_configurations = std::to_array<std::array<Modes, 3>>(
    {{wb_0}, {wb_0, wb_4, wb_2}, {wb_2}, {wb_2, wb_4, wb_0}, {wb_4}, {wb_4, wb_2, wb_0}});

bool is_among(std::span<const std::uint8_t> types, const Codec& codec) {
  return codec.organisation == etsi && std::ranges::find(types, codec.type) != types.end();
}

bool is_named(const sdp::Codec& format, std::string_view encoding) {
  return equals_ignoring_case(format.encoding, encoding);
}

/// Nothing if the format leaves them open, and 0 if they are unreadable.
std::optional<Modes> modes_of(const sdp::Codec& format) {
  const auto set = sdp::parameter_of(format, "mode-set");
  if (!set) {
    return std::nullopt;
  }
  Modes modes = 0;
  for (const std::string_view mode : split(*set, ',')) {
    const auto number = parse_number<unsigned>(trim(mode));
    if (!number || *number > (is_named(format, "AMR") ? 7U : 8U)) {
      return 0;
    }
    modes |= 1U << *number;
  }
  return modes;
}

std::string mode_set_of(Modes modes) {
  std::string text;
  for (unsigned mode = 0; (modes >> mode) != 0; ++mode) {
    if (((modes >> mode) & 1U) != 0) {
      text += fmt::format("{}{}", text.empty() ? "mode-set=" : ",", mode);
    }
  }
  return text;
}

/// What an AMR codec allows.
struct AmrOptions {
  explicit AmrOptions(const Bytes& configuration)
      : active(configuration.empty() ? all_amr_modes : configuration[0]),
        supported(configuration.size() < 2 ? active : configuration[1]),
        is_open(configuration.size() < 3 ? supported != active || configuration.empty()
                                         : (configuration[2] & may_be_optimised) != 0) {
    if (configuration.size() >= 3 && (configuration[2] & 7U) != 0) {
      most_modes = configuration[2] & 7;
    }
  }

  bool allows(Modes modes) const {
    return modes != 0 && (modes == active || (is_open && (modes & ~supported) == 0 &&
                                              std::popcount(modes) <= most_modes));
  }

  Modes active;
  Modes supported;
  bool is_open;
  int most_modes = 8;
};

Codec amr_with(std::uint8_t type, Modes modes) {
  const auto octet = static_cast<std::uint8_t>(modes);
  return {etsi, type, {octet, octet, static_cast<std::uint8_t>(std::popcount(modes) & 7)}};
}

std::vector<Modes> mode_sets_of(const Codec& codec) {
  std::vector<Modes> sets;
  if (is_among(amr_types, codec)) {
    const AmrOptions options(codec.configuration);
    sets = {options.active};
    if (options.active != usual_amr_modes && options.allows(usual_amr_modes)) {
      sets.push_back(usual_amr_modes);
    }
  } else if (is_among(amr_wb_types, codec)) {
    if (const unsigned code = codec.configuration.empty() ? 0 : codec.configuration[0] & 0x0FU;
        code < wideband_configurations.size()) {
      sets.assign(wideband_configurations.at(code).begin(), wideband_configurations.at(code).end());
    }
  }
  std::erase(sets, 0U);
  return sets;
}

// Tables B.1 and B.2, with their notes.
sdp::Codec adaptive_format(const Codec& codec, Modes modes) {
  const bool is_wideband = is_among(amr_wb_types, codec);
  sdp::Codec format{.payload_type = 96,
                    .encoding = is_wideband ? "AMR-WB" : "AMR",
                    .clock_rate = is_wideband ? 16000U : 8000U,
                    .fmtp = modes == all_amr_modes ? "" : mode_set_of(modes)};
  if (codec.type != umts_amr && std::popcount(modes) > 1) {
    format.fmtp += format.fmtp.empty() ? "" : ";";
    format.fmtp += "mode-change-period=2;mode-change-capability=2;mode-change-neighbor=1";
  }
  return format;
}

bool changes_mode_every_second_frame(const sdp::Codec& format) {
  return sdp::parameter_of(format, "mode-change-period") == "2" ||
         sdp::parameter_of(format, "mode-change-capability") == "2";
}

std::optional<Codec> wideband_codec_for(const sdp::Codec& format, std::uint8_t type) {
  const auto modes = modes_of(format);
  for (std::size_t code = 0; code < wideband_configurations.size(); code += 2) {
    if (wideband_configurations.at(code).front() == modes) {
      return Codec{etsi, type, {static_cast<std::uint8_t>(code)}};
    }
  }
  return modes ? std::nullopt : std::optional(Codec{etsi, type, {1}});
}

std::optional<Codec> codec_for(const sdp::Codec& format) {
  for (const auto& [type, payload_type] : static_codecs) {
    if (sdp::same_encoding(format, *sdp::static_codec(payload_type))) {
      return Codec{itu, type};
    }
  }
  if (is_named(format, "G729")) {
    return Codec{
        itu, sdp::parameter_of(format, "annexb") == "no" ? g729 : g729_annex_b, {g729_at_8_kbits}};
  }
  if (is_named(format, "AMR") && modes_of(format) != 0U) {
    const std::uint8_t type = changes_mode_every_second_frame(format) ? fr_amr : umts_amr;
    const auto modes = modes_of(format);
    return modes ? amr_with(type, *modes)
                 : Codec{etsi, type, {all_amr_modes, all_amr_modes, may_be_optimised}};
  }
  return is_named(format, "AMR-WB") && changes_mode_every_second_frame(format)
             ? wideband_codec_for(format, ofr_amr_wb)
             : std::nullopt;
}

/// Three formats in a row with the three wideband mode sets are one codec (B.2.5.2).
void join_wideband_codecs(std::vector<Codec>& list) {
  for (std::size_t first = 0; first + 2 < list.size(); ++first) {
    const auto three = std::span(list).subspan(first, 3);
    if (std::ranges::all_of(three, [](const Codec& each) {
          return is_among(amr_wb_types, each) && each.configuration[0] % 2 == 0;
        })) {
      ++list[first].configuration[0];
      const auto second = list.begin() + static_cast<std::ptrdiff_t>(first) + 1;
      list.erase(second, second + 2);
    }
  }
}

}  // namespace

std::vector<sdp::Codec> formats_of(const Codec& codec) {
  std::vector<sdp::Codec> formats;
  for (const Modes modes : mode_sets_of(codec)) {
    formats.push_back(adaptive_format(codec, modes));
  }
  if (codec.organisation != itu) {
    return formats;
  }
  if (const auto* const known = std::ranges::find(static_codecs, codec.type, &StaticCodec::type);
      known != static_codecs.end()) {
    formats.push_back(*sdp::static_codec(known->payload_type));
  } else if ((codec.type == g729 || codec.type == g729_annex_b) &&
             (codec.configuration.empty() || (codec.configuration[0] & g729_at_8_kbits) != 0)) {
    formats.push_back(
        {.payload_type = 18, .encoding = "G729", .fmtp = codec.type == g729 ? "annexb=no" : ""});
  }
  return formats;
}

std::vector<sdp::Codec> formats_of(std::span<const Codec> list) {
  constexpr std::uint8_t first_dynamic = 96;
  constexpr std::uint8_t last_dynamic = 127;
  std::uint8_t next_number = 110;
  std::vector<sdp::Codec> formats;
  for (const Codec& codec : list) {
    for (sdp::Codec& format : formats_of(codec)) {
      const bool is_dynamic = format.payload_type >= first_dynamic;
      const bool is_repeat = std::ranges::any_of(formats, [&](const sdp::Codec& other) {
        return other.encoding == format.encoding && (!is_dynamic || other.fmtp == format.fmtp);
      });
      if (!is_repeat && (!is_dynamic || next_number <= last_dynamic)) {
        format.payload_type = is_dynamic ? next_number++ : format.payload_type;
        formats.push_back(std::move(format));
      }
    }
  }
  return formats;
}

std::vector<Codec> codec_list_for(std::span<const sdp::Codec> formats) {
  std::vector<Codec> list;
  for (const sdp::Codec& format : formats) {
    if (auto codec = codec_for(format); codec && std::ranges::find(list, *codec) == list.end()) {
      list.push_back(std::move(*codec));
    }
  }
  join_wideband_codecs(list);
  return list;
}

std::optional<Codec> selection_for(const Codec& codec, const sdp::Codec& format) {
  const std::vector<sdp::Codec> formats = formats_of(codec);
  if (formats.empty() || !sdp::same_encoding(formats.front(), format)) {
    return std::nullopt;
  }
  const std::vector<Modes> sets = mode_sets_of(codec);
  if (sets.empty()) {
    const bool lacks_annex_b = sdp::parameter_of(format, "annexb") == "no";
    return codec.type == g729_annex_b && lacks_annex_b ? std::nullopt : std::optional(codec);
  }
  const Modes modes = modes_of(format).value_or(sets.front());
  if (is_among(amr_types, codec)) {
    return AmrOptions(codec.configuration).allows(modes)
               ? std::optional(amr_with(codec.type, modes))
               : std::nullopt;
  }
  return std::ranges::find(sets, modes) != sets.end()
             ? wideband_codec_for(adaptive_format(codec, modes), codec.type)
             : std::nullopt;
}

Codec selection_of(const Codec& codec) {
  return selection_for(codec, formats_of(codec).at(0)).value_or(codec);
}

std::optional<sdp::Session> narrowed_to(sdp::Session offer, const Codec& selected) {
  for (sdp::Media& line : offer.media) {
    std::vector<sdp::Codec> formats = sdp::codecs_of(line);
    std::erase_if(formats, [&](const sdp::Codec& format) {
      return sdp::carries_speech(format) && !selection_for(selected, format);
    });
    const auto speech = std::ranges::find_if(formats, sdp::carries_speech);
    if (speech == formats.end()) {
      continue;
    }
    // RFC 4867 8.3.1: the answer may restrict modes that the offer has left open.
    if (const auto sets = mode_sets_of(selected);
        !sets.empty() && !modes_of(*speech) && sets.front() != all_amr_modes) {
      speech->fmtp += (speech->fmtp.empty() ? "" : ";") + mode_set_of(sets.front());
    }
    const sdp::Media narrow = sdp::audio_media(line.port, formats);
    line.formats = narrow.formats;
    std::erase_if(line.attributes, [](const sdp::Attribute& attribute) {
      return attribute.name == "rtpmap" || attribute.name == "fmtp";
    });
    line.attributes.insert(line.attributes.end(), narrow.attributes.begin(),
                           narrow.attributes.end());
    return offer;
  }
  return std::nullopt;
}

}  // namespace sipigw::bicc
