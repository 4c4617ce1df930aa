#include "sipigw/dialog/media_session.hpp"

#include <algorithm>
#include <utility>

#include "sipigw/base/fingerprint.hpp"
#include "sipigw/base/text.hpp"

namespace sipigw::dialog {
namespace {

using Codecs = std::span<const sdp::Codec>;

const sdp::Codec* find_encoding(Codecs codecs, const sdp::Codec& wanted) {
  const auto found = std::ranges::find_if(
      codecs, [&](const sdp::Codec& codec) { return sdp::same_encoding(codec, wanted); });
  return found == codecs.end() ? nullptr : &*found;
}

/// The first of `preferred` that carries speech and is `available`, then its companions.
std::vector<sdp::Codec> common_codecs(Codecs preferred, Codecs available) {
  std::vector<sdp::Codec> common;
  for (const sdp::Codec& wanted : preferred) {
    const sdp::Codec* const codec = find_encoding(available, wanted);
    if (codec != nullptr && sdp::carries_speech(wanted)) {
      common.push_back(*codec);
      break;
    }
  }
  for (const sdp::Codec& wanted : preferred) {
    const sdp::Codec* const codec = find_encoding(available, wanted);
    if (!common.empty() && codec != nullptr && !sdp::carries_speech(wanted) &&
        find_encoding(common, wanted) == nullptr) {
      common.push_back(*codec);
    }
  }
  // The parameters go on to the media gateway, and only a list of events means anything to it.
  for (sdp::Codec& codec : common) {
    constexpr std::size_t longest_list = 64;
    if (sdp::carries_speech(codec) || codec.fmtp.size() > longest_list ||
        codec.fmtp.find_first_not_of("0123456789,-") != std::string::npos) {
      codec.fmtp.clear();
    }
  }
  return common;
}

Result<media::RemoteMedia> read_line(const sdp::Session& session, const sdp::Media& line,
                                     std::vector<sdp::Codec> common) {
  if (line.port.value_or(0) == 0) {
    return Error{"the audio stream has port 0"};
  }
  if (!equals_ignoring_case(line.protocol, "RTP/AVP")) {
    return Error{"the audio stream is not RTP/AVP"};
  }
  const auto address = sdp::address_of(session, line);
  if (!address) {
    return Error{"the audio stream has no numeric connection address"};
  }
  if (common.empty()) {
    return Error{"the audio stream has no codec in common with ours"};
  }
  return media::RemoteMedia{.endpoint = {*address, *line.port},
                            .codecs = std::move(common),
                            .ptime = sdp::ptime_of(line),
                            .direction = sdp::direction_of(session, line)};
}

bool is_audio(const sdp::Media& line) {
  return equals_ignoring_case(line.type, "audio");
}

Layout layout_around(const sdp::Session& offer, std::size_t position) {
  Layout layout{.position = position};
  for (const sdp::Media& line : offer.media) {
    if (&line != &offer.media[position]) {
      layout.declined.push_back(
          {line.type, line.protocol, line.formats.empty() ? "0" : line.formats.front()});
    }
  }
  return layout;
}

/// 64 kbit/s and the headers of RTP, UDP and IP (Q.1912.5 Table 7-2).
sdp::Bandwidth bandwidth_of(const media::LocalMedia& local) {
  const Duration::rep header_bits = local.endpoint.address.is_v6() ? 480 : 320;
  const Duration::rep ptime =
      std::max<Duration::rep>(local.ptime.value_or(Duration(20)).count(), 1);
  return {"AS", std::to_string(64 + (header_bits + ptime - 1) / ptime)};
}

std::string describe(MediaSession& state, sdp::Direction direction) {
  sdp::Session session = sdp::make_session(state.local.endpoint.address, state.id, state.version);
  for (const DeclinedLine& line : state.layout.declined) {
    session.media.push_back(
        {.type = line.type, .port = 0, .protocol = line.protocol, .formats = {line.format}});
  }
  sdp::Media audio =
      sdp::audio_media(state.local.endpoint.port, state.local.codecs, state.local.ptime);
  audio.bandwidths.push_back(bandwidth_of(state.local));
  if (state.preconditions) {
    state.preconditions->write(audio);
  }
  sdp::set_direction(audio, direction);
  session.media.insert(session.media.begin() + static_cast<std::ptrdiff_t>(state.layout.position),
                       std::move(audio));

  std::string text = sdp::write(session);
  if (state.last_fingerprint != 0 && state.last_fingerprint != fingerprint(text)) {
    session.origin->session_version = std::to_string(++state.version);  // RFC 3264 8
    text = sdp::write(session);
  }
  state.last_fingerprint = fingerprint(text);
  return text;
}

}  // namespace

Result<Choice> choose(const sdp::Session& offer, std::span<const sdp::Codec> acceptable) {
  Error lack{"the offer has no audio stream"};
  for (std::size_t position = 0; position < offer.media.size(); ++position) {
    const sdp::Media& line = offer.media[position];
    if (!is_audio(line)) {
      continue;
    }
    auto remote = read_line(offer, line, common_codecs(acceptable, sdp::codecs_of(line)));
    if (remote) {
      return Choice{std::move(*remote), layout_around(offer, position)};
    }
    lack = remote.error();
  }
  return lack;
}

void MediaSession::note_preconditions(const sdp::Session& description) {
  if (preconditions) {
    preconditions =
        Preconditions::of_peer(description.media.at(layout.position), preconditions->local_met);
  }
}

Outcome MediaSession::take_answer(const sdp::Session& answer) {
  auto answered = read_answer(answer);
  if (!answered) {
    return answered.error();
  }
  remote = std::move(*answered);
  note_preconditions(answer);
  return Done{};
}

std::string MediaSession::write_offer() {
  return describe(*this, sdp::Direction::sendrecv);
}

std::string MediaSession::write_answer() {
  return describe(*this, sdp::reversed(remote.direction));
}

Result<media::RemoteMedia> MediaSession::read_answer(const sdp::Session& answer) const {
  if (layout.position >= answer.media.size() || !is_audio(answer.media[layout.position])) {
    return Error{"the answer lacks the audio stream"};
  }
  const sdp::Media& line = answer.media[layout.position];
  std::vector<sdp::Codec> answered = sdp::codecs_of(line);
  std::erase_if(answered, [&](const sdp::Codec& codec) {
    return find_encoding(local.codecs, codec) == nullptr;
  });
  auto remote = read_line(answer, line, common_codecs(answered, answered));
  if (remote && !remote->endpoint.address.is_unspecified() &&
      remote->endpoint.address.is_v6() != local.endpoint.address.is_v6()) {
    return Error{"the answer's address is of another IP version than the offer's"};
  }
  return remote;
}

}  // namespace sipigw::dialog
