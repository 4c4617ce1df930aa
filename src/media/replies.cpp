#include <algorithm>
#include <charconv>
#include <cmath>

#include "procedures.hpp"
#include "sipigw/base/text.hpp"

namespace sipigw::media {
namespace {

using h248::ErrorCode;

FailureKind kind_of(ErrorCode code) {
  switch (code) {
    case ErrorCode::no_context_available:
    case ErrorCode::no_termination_available:
    case ErrorCode::insufficient_resources:
    case ErrorCode::insufficient_bandwidth:
      return FailureKind::no_resources;
    case ErrorCode::unsupported_media_type:
      return FailureKind::unsupported_media;
    default:
      return FailureKind::refused;
  }
}

Failure bad_reply(std::string text) {
  return {FailureKind::refused, 0, std::move(text)};
}

/// The stream of the command that is not about the circuit, or null.
const h248::Stream* ip_stream(const h248::Reply& reply, std::string_view circuit,
                              std::uint16_t id = speech_stream) {
  for (const h248::Action& action : reply.actions) {
    for (const h248::Command& command : action.commands) {
      if (!command.media || equals_ignoring_case(command.termination, circuit)) {
        continue;
      }
      for (const h248::Stream& stream : command.media->streams) {
        if ((stream.id == text_stream) == (id == text_stream)) {
          return &stream;
        }
      }
    }
  }
  return nullptr;
}

/// Of the gateway's codecs, those that we asked for, with what it left out filled in.
std::vector<sdp::Codec> granted_codecs(const sdp::Media& media,
                                       const std::vector<sdp::Codec>& wanted) {
  std::vector<sdp::Codec> granted;
  for (sdp::Codec& codec : sdp::codecs_of(media)) {
    const auto asked = std::ranges::find(wanted, codec.payload_type, &sdp::Codec::payload_type);
    if (asked != wanted.end()) {
      sdp::Codec& kept = granted.emplace_back(*asked);
      if (!codec.fmtp.empty()) {
        kept.fmtp = std::move(codec.fmtp);
      }
    }
  }
  return granted;
}

Result<LocalMedia, Failure> read_local(std::string_view text, const LocalCodecs& wanted) {
  const auto alternatives = sdp::parse_alternatives(text);
  if (!alternatives) {
    return bad_reply("the gateway's Local descriptor is unreadable: " +
                     alternatives.error().message);
  }
  for (const sdp::Session& session : *alternatives) {
    for (const sdp::Media& media : session.media) {
      const auto address = sdp::address_of(session, media);
      if (!equals_ignoring_case(media.type, is_fax(wanted.codecs) ? "image" : "audio") ||
          media.port.value_or(0) == 0 || !address || address->is_unspecified()) {
        continue;
      }
      const auto ptime = sdp::ptime_of(media);
      LocalMedia local{{*address, *media.port},
                       granted_codecs(media, wanted.codecs),
                       ptime ? ptime : wanted.ptime,
                       wanted.without_rtcp};
      if (auto ice = wanted.ice_generation != 0 ? Ice::of(session, media) : std::nullopt) {
        local.ice = std::move(*ice);
      }
      if (std::ranges::none_of(local.codecs, sdp::carries_speech)) {
        return Failure{FailureKind::unsupported_media, 0, "the gateway reserved no speech codec"};
      }
      return local;
    }
  }
  return bad_reply("the gateway's Local descriptor has no address and port for the stream");
}

/// Nothing if the gateway has declined it.
Rare<TextStream> read_text(const h248::Reply& reply, const Setup& setup) {
  const h248::Stream* const stream = ip_stream(reply, setup.termination(), text_stream);
  if (!setup.has_text() || stream == nullptr || !stream->local) {
    return setup.has_text() && setup.local_text
               ? TextStream{.port = setup.local_text->port, .codecs = setup.local.text}
               : Rare<TextStream>();
  }
  const auto session = sdp::parse(*stream->local);
  if (!session || session->media.empty() || session->media.front().port.value_or(0) == 0) {
    return {};
  }
  TextStream text{.port = *session->media.front().port,
                  .codecs = granted_codecs(session->media.front(), setup.local.text)};
  return text.codecs.empty() ? Rare<TextStream>() : text;
}

/// What the reply says of our end, and for the rest what the gateway has said before.
Result<LocalMedia, Failure> local_media(const h248::Reply& reply, const Setup& setup) {
  const h248::Stream* const stream = ip_stream(reply, setup.termination());
  const bool is_described = stream != nullptr && stream->local;
  if (!is_described && !setup.local_endpoint) {
    return bad_reply("the gateway's reply has no Local descriptor");
  }
  auto local = is_described ? read_local(*stream->local, setup.local)
                            : LocalMedia{*setup.local_endpoint, setup.local.codecs,
                                         setup.local.ptime, setup.local.without_rtcp};
  if (local) {
    local->text = read_text(reply, setup);
    local->ice = local->ice ? local->ice : setup.local_ice;
    local->ice_generation = setup.local.ice_generation;
  }
  return local;
}

template <typename Number>
std::optional<Number> statistic(const h248::Command& command, std::string_view name) {
  for (const h248::Element& each : command.statistics) {
    if (equals_ignoring_case(each.name.text, name) && !each.values.empty()) {
      const std::string& text = each.values.front().text;
      Number value{};
      const bool is_read =
          std::from_chars(text.data(), text.data() + text.size(), value).ec == std::errc();
      return is_read && std::isfinite(value) ? std::optional(value) : std::nullopt;
    }
  }
  return std::nullopt;
}

}  // namespace

std::optional<h248::ServiceState> service_state_in(const h248::Reply& reply) {
  for (const h248::Action& action : reply.actions) {
    for (const h248::Command& command : action.commands) {
      if (command.media && command.media->state) {
        return command.media->state->service_state;
      }
    }
  }
  return std::nullopt;
}

bool means_absent(ErrorCode code) {
  return code == ErrorCode::unknown_context || code == ErrorCode::unknown_termination ||
         code == ErrorCode::no_wildcard_match || code == ErrorCode::not_in_context;
}

std::optional<Statistics> statistics_in(const h248::Reply& reply, std::string_view termination,
                                        std::string_view circuit) {
  for (const h248::Action& action : reply.actions) {
    for (const h248::Command& command : action.commands) {
      if (!command.statistics.empty() && equals_ignoring_case(command.termination, termination) &&
          !equals_ignoring_case(termination, circuit)) {
        return Statistics{statistic<std::uint64_t>(command, "rtp/ps"),
                          statistic<std::uint64_t>(command, "rtp/pr"),
                          statistic<std::uint64_t>(command, "nt/os"),
                          statistic<std::uint64_t>(command, "nt/or"),
                          statistic<double>(command, "rtp/pl"),
                          statistic<double>(command, "rtp/jit"),
                          statistic<double>(command, "rtp/delay")};
      }
    }
  }
  return std::nullopt;
}

std::optional<Failure> refusal_in(const h248::Reply& reply, const Setup& setup) {
  if (const h248::ErrorDescriptor* const error = first_error(reply)) {
    return Failure{kind_of(error->code), static_cast<std::uint16_t>(error->code),
                   printable(error->text)};
  }
  // RFC 3525 7.1.8: with ReserveValue a gateway refuses by returning an empty descriptor.
  const h248::Stream* const stream = ip_stream(reply, setup.termination());
  if (stream != nullptr &&
      (stream->local == "" || (stream->remote == "" && can_send_to(setup.remote)))) {
    return Failure{FailureKind::unsupported_media, 0, "the gateway supports none of the codecs"};
  }
  return std::nullopt;
}

// RFC 3525 E.10.2
std::optional<bool> continuity_verdict(const h248::Command& notify) {
  if (!notify.observed_events) {
    return std::nullopt;
  }

  for (const h248::Event& event : notify.observed_events->events) {
    if (equals_ignoring_case(event.name, event::continuity_completion)) {
      return parameter_of(event, "res") == "success";
    }
  }
  return std::nullopt;
}

std::optional<Context> created_context(const h248::Reply& reply, std::string_view circuit) {
  Context context;
  for (const h248::Action& action : reply.actions) {
    for (const h248::Command& command : action.commands) {
      if (!is_specific(action.context) || command.kind != h248::CommandKind::add || command.error ||
          command.termination.find_first_of("$*") != std::string::npos) {
        continue;
      }
      context.id = action.context;
      auto& names = context.terminations;
      const bool is_circuit = equals_ignoring_case(command.termination, circuit);
      names.insert(is_circuit ? names.begin() : names.end(), command.termination);
    }
  }
  return context.terminations.empty() ? std::nullopt : std::optional(std::move(context));
}

Result<LocalMedia, Failure> reserved_media(const h248::Reply& reply, const Setup& setup) {
  if (auto refusal = refusal_in(reply, setup)) {
    return std::move(*refusal);
  }
  return local_media(reply, setup);
}

Result<LocalMedia, Failure> configured_media(const h248::Reply& reply, const Setup& setup) {
  auto local = reserved_media(reply, setup);
  if (local && setup.local_endpoint && local->endpoint != setup.local_endpoint) {
    return bad_reply("the gateway has moved the stream to " + local->endpoint.to_string());
  }
  return local;
}

}  // namespace sipigw::media
