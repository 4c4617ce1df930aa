#include "codec_choice.hpp"

#include <algorithm>
#include <utility>

#include "../session_changes.hpp"
#include "gateway_end.hpp"
#include "set_up.hpp"
#include "sipigw/base/text.hpp"
#include "sipigw/bicc/codecs.hpp"
#include "sipigw/mapping/bearer.hpp"

namespace sipigw::call {

namespace {

bool has_encoding(std::span<const sdp::Codec> formats, const sdp::Codec& wanted) {
  return std::ranges::any_of(
      formats, [&](const sdp::Codec& each) { return sdp::same_encoding(each, wanted); });
}

}  // namespace

// A modem survives no compression.
mapping::Policy CodecChoice::trunk_policy() const {
  mapping::Policy policy;
  if (call_.circuit.service == mapping::BearerService::audio) {
    policy.media.codecs = settings_.codecs;
  }
  return policy;
}

sdp::Codec CodecChoice::plain_format() const {
  return mapping::codecs_to_offer(call_.circuit.service, law(), {}).front();
}

sdp::Codec CodecChoice::network_format() const {
  if (codecs_.selected) {
    return bicc::formats_of(*codecs_.selected).front();
  }
  return codecs_.step == CodecState::Step::awaits_selection
             ? bicc::formats_of(codecs_.own_list.front()).front()
             : plain_format();
}

std::vector<bicc::Codec> CodecChoice::supported_among(std::vector<bicc::Codec> list) const {
  const auto allowed = mapping::codecs_to_accept(call_.circuit.service, law(), trunk_policy());
  std::erase_if(list, [&](const bicc::Codec& codec) {
    const auto formats = bicc::formats_of(codec);
    return formats.empty() || !has_encoding(allowed, formats.front()) ||
           (call_.setup && std::ranges::count(call_.setup->refused_encodings,
                                              to_lower(formats.front().encoding)) != 0) ||
           !circuit_.supports(formats.front());
  });
  return list;
}

std::vector<bicc::Codec> CodecChoice::converted(const sdp::Session& offer) const {
  const auto allowed = mapping::codecs_to_accept(call_.circuit.service, law(), sip_.policy());
  std::vector<sdp::Codec> formats;
  for (const sdp::Media& line : offer.media) {
    if (formats.empty() && line.port != 0) {
      formats = sdp::codecs_of(line);
      std::erase_if(formats, [&](const sdp::Codec& each) { return !has_encoding(allowed, each); });
    }
  }
  return supported_among(bicc::codec_list_for(formats));
}

std::vector<bicc::Codec> CodecChoice::list_for(const sdp::Session& offer) const {
  constexpr std::size_t most_converted = 8;
  std::vector<bicc::Codec> list = converted(offer);
  list.resize(std::min(list.size(), most_converted));
  for (bicc::Codec& codec : supported_among(bicc::codec_list_for(
           mapping::codecs_to_offer(call_.circuit.service, law(), trunk_policy())))) {
    if (std::ranges::find(list, codec) == list.end()) {
      list.push_back(std::move(codec));
    }
  }
  return list;
}

std::optional<bicc::Codec> CodecChoice::match_for(std::span<const bicc::Codec> list,
                                                  const sdp::Codec& format) {
  for (const bicc::Codec& codec : list) {
    if (auto selection = bicc::selection_for(codec, format)) {
      return selection;
    }
  }
  return std::nullopt;
}

sdp::Session CodecChoice::narrowed(const sdp::Session& offer) const {
  auto narrow = codecs_.selected ? bicc::narrowed_to(offer, *codecs_.selected) : std::nullopt;
  return narrow && SessionChanges(core_, call_).choose_from(*narrow) ? *narrow : offer;
}

std::vector<sdp::Codec> CodecChoice::offer_for(std::span<const bicc::Codec> list,
                                               const std::vector<sdp::Codec>& usual) const {
  std::vector<sdp::Codec> offer = bicc::formats_of(list);
  std::erase_if(offer, [&](const sdp::Codec& each) { return !has_encoding(usual, each); });
  for (const sdp::Codec& format : usual) {
    if (std::ranges::count(offer, format.payload_type, &sdp::Codec::payload_type) == 0) {
      offer.push_back(format);
    }
  }
  return offer;
}

// B.2.1.1
void CodecChoice::begin_as_caller() {
  if (!settings_.negotiates_codec || call_.circuit.service != mapping::BearerService::audio) {
    return;
  }
  if (const auto offer = sip_.content_of(call_.setup->invite).sdp) {
    codecs_.own_list = list_for(*offer);
  }
  if (!codecs_.own_list.empty()) {
    codecs_.step = CodecState::Step::awaits_selection;
    state_.withholds_sdp = true;
  }
}

// B.2.1.2
void CodecChoice::take_selection(const bicc::Elements& elements) {
  const bool is_late =
      elements.codec && !codecs_.selected && !codecs_.own_list.empty() && call_.is_from_sip();
  if (codecs_.step != CodecState::Step::awaits_selection && !is_late) {
    return;
  }
  if (elements.codec && !supports(*elements.codec)) {
    return fail(isup::Cause::resource_unavailable, "the selected codec is none of ours");
  }
  const sdp::Codec before = network_format();
  codecs_.step = CodecState::Step::idle;
  codecs_.selected = elements.codec;
  codecs_.owes_modification =
      state_.has_asked && !settings_.uses_framing && network_format() != before;
  codecs_.available = supported_among(elements.codec_list);
  // The order matters: the gateway must have the codec before it takes part in the set-up.
  GatewayEnd(core_, call_).order({.network = media::NetworkOrder{.codec = network_format()}});
  if (!state_.withholds_sdp) {
    return;
  }
  const auto offer = sip_.content_of(call_.setup->invite).sdp;
  if (const auto narrow = bicc::narrowed_to(
          *offer, codecs_.selected.value_or(bicc::codec_list_for(std::array{plain_format()})[0]))) {
    // If the interconnect does not allow it, the first choice stands and is transcoded.
    static_cast<void>(SessionChanges(core_, call_).take_offer(*narrow));
  }
  codecs_.followed = call_.sip.session.remote.codecs.front();
  BearerSetUp(core_, call_).reveal_sdp();
}

// B.2.2.2. The bearer does not wait for the SDP answer, which may come only with the 200.
void CodecChoice::begin_as_called() {
  if (codecs_.proposed_list.empty() || !is_audio(call_.circuit.service)) {
    return;
  }
  codecs_.available = supported_among(codecs_.proposed_list);
  if (codecs_.available.empty()) {
    return fail(isup::Cause::resource_unavailable, "the IAM's codec list has none of ours");
  }
  const auto usual = mapping::codecs_to_offer(call_.circuit.service, law(), sip_.policy());
  const auto shared = std::ranges::find_if(codecs_.available, [&](const bicc::Codec& codec) {
    return has_encoding(usual, bicc::formats_of(codec).front());
  });
  codecs_.selected =
      bicc::selection_of(shared != codecs_.available.end() ? *shared : codecs_.available.front());
}

}  // namespace sipigw::call
