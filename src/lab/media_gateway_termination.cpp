#include "media_gateway_termination.hpp"

#include <algorithm>

#include "sipigw/base/text.hpp"

namespace sipigw::lab {
namespace {

using h248::ErrorCode;
using h248::StreamMode;

bool has_mode(const Termination* termination, StreamMode one_way) {
  return termination != nullptr &&
         (termination->mode == one_way || termination->mode == StreamMode::send_receive);
}

const Termination* first_of_kind(const MediaContext& context, bool is_circuit) {
  const auto found =
      std::ranges::find(context.terminations, is_circuit, [](const Termination& each) {
        return each.is_circuit || !each.property("bcp/BNCChar").empty();
      });
  return found == context.terminations.end() ? nullptr : &*found;
}

std::string describe(const RtpEnd& end, bool is_text = false) {
  sdp::Session session = sdp::make_session(end.endpoint.address, end.endpoint.port, 1);
  sdp::Media& line = session.media.emplace_back(
      is_text ? sdp::text_media(end.endpoint.port, end.codecs)
              : sdp::media_line(end.endpoint.port, end.codecs, end.ptime));
  line.attributes.insert(line.attributes.end(), end.attributes.begin(), end.attributes.end());
  return sdp::write(session);
}

/// With what the controller has left to choose filled in (TS 29.163 9.2.12.2).
std::vector<sdp::Attribute> ice_attributes(const sdp::Media& line, const Endpoint& own,
                                           std::size_t salt) {
  std::vector<sdp::Attribute> found;
  unsigned component = 0;
  for (sdp::Attribute attribute : line.attributes) {
    const bool is_open = attribute.value.starts_with(sdp::choose);
    if (attribute.name == "candidate" && is_open) {
      ++component;
      attribute.value = fmt::format("1 {} UDP {} {} {} typ host", component, 2130706432 - component,
                                    own.address.to_string(), own.port + component - 1);
    } else if (is_open) {
      attribute.value = fmt::format("{:0{}x}", salt, attribute.name == "ice-pwd" ? 22 : 4);
    }
    if (attribute.name == "candidate" || attribute.name.starts_with("ice-")) {
      found.push_back(std::move(attribute));
    }
  }
  return found;
}

/// Settles Local and Remote descriptors (RFC 3525 7.1.8).
struct Chooser {
  const MediaResources& resources;
  std::uint16_t own_port;
  bool keeps_all_codecs;

  std::vector<sdp::Codec> choose_codecs(const sdp::Media& media) const {
    std::vector<sdp::Codec> codecs = sdp::codecs_of(media);
    if (std::ranges::find(media.formats, sdp::choose) != media.formats.end()) {
      constexpr std::uint8_t pcma = 8;
      codecs.push_back(*sdp::static_codec(pcma));
    }
    std::erase_if(codecs, [&](const sdp::Codec& codec) {
      return !resources.encodings.empty() &&
             std::ranges::none_of(resources.encodings, [&](const std::string& encoding) {
               return equals_ignoring_case(encoding, codec.encoding);
             });
    });
    const auto speech = std::ranges::find_if(codecs, sdp::carries_speech);
    if (speech == codecs.end()) {
      return {};
    }
    return keeps_all_codecs ? codecs : std::vector{*speech};
  }

  std::optional<Endpoint> endpoint_of(const sdp::Session& session, bool is_local) const {
    const sdp::Media& media = session.media.front();
    const sdp::Connection* const connection = sdp::connection_of(session, media);
    if (connection == nullptr) {
      return std::nullopt;
    }
    const std::optional<IpAddress> address = connection->ip_address();
    if (!is_local) {
      return address && media.port ? std::optional(Endpoint{*address, *media.port}) : std::nullopt;
    }
    const Endpoint own{
        connection->address_type == "IP6" ? resources.ipv6_address : resources.ipv4_address,
        own_port};
    const bool fits = (connection->address == sdp::choose || address == own.address) &&
                      media.port.value_or(own.port) == own.port;
    return fits ? std::optional(own) : std::nullopt;
  }

  std::optional<ErrorCode> settle(std::string_view text, bool is_local,
                                  std::optional<RtpEnd>& end) const {
    const auto alternatives = sdp::parse_alternatives(text);
    if (!alternatives) {
      return ErrorCode::invalid_sdp;
    }
    const std::size_t salt = std::hash<std::string>()(end ? describe(*end) : "") + own_port;
    end.reset();
    for (const sdp::Session& session : *alternatives) {
      auto codecs =
          session.media.empty() ? std::vector<sdp::Codec>{} : choose_codecs(session.media.front());
      if (codecs.empty()) {
        continue;
      }
      const std::optional<Endpoint> endpoint = endpoint_of(session, is_local);
      if (!endpoint) {
        return ErrorCode::unsupported_value;
      }
      end = {*endpoint, std::move(codecs), sdp::ptime_of(session.media.front()),
             ice_attributes(session.media.front(), *endpoint, salt)};
      return std::nullopt;
    }
    return alternatives->empty() ? std::nullopt : std::optional(ErrorCode::unsupported_media_type);
  }
};

std::optional<ErrorCode> apply_stream(const h248::Stream& stream, const MediaResources& resources,
                                      Termination& termination, h248::Command& result) {
  if (termination.is_circuit && (stream.local || stream.remote)) {
    return ErrorCode::unsupported_media_type;
  }
  if (stream.control) {
    termination.mode = stream.control->mode.value_or(StreamMode::inactive);
    termination.reserves_all_codecs = stream.control->reserve_value.value_or(false);
    termination.properties = stream.control->properties;
  }
  const Chooser chooser{resources, termination.port, termination.reserves_all_codecs};
  if (const auto fault = stream.remote ? chooser.settle(*stream.remote, false, termination.remote)
                                       : std::nullopt) {
    return fault;
  }
  if (const auto fault =
          stream.local ? chooser.settle(*stream.local, true, termination.local) : std::nullopt) {
    return fault;
  }
  if (stream.local && termination.local) {
    result.media.emplace().streams.push_back(
        {.id = stream.id, .local = describe(*termination.local)});
  }
  return std::nullopt;
}

// It takes the port that RTCP would have. An empty descriptor declines the stream (7.1.8).
void apply_text(const h248::Stream& stream, const MediaResources& resources,
                Termination& termination, h248::Command& result) {
  const Chooser chooser{resources, static_cast<std::uint16_t>(termination.port + 1), true};
  if (stream.remote) {
    static_cast<void>(chooser.settle(*stream.remote, false, termination.remote_text));
  }
  if (stream.local) {
    static_cast<void>(chooser.settle(*stream.local, true, termination.local_text));
    (result.media ? *result.media : result.media.emplace())
        .streams.push_back(
            {.id = stream.id,
             .local = termination.local_text ? describe(*termination.local_text, true) : ""});
  }
}

}  // namespace

const h248::Event* Termination::requested(std::string_view event) const {
  const auto found = std::ranges::find_if(events.events, [&](const h248::Event& each) {
    return equals_ignoring_case(each.name, event);
  });
  return found == events.events.end() ? nullptr : &*found;
}

std::string Termination::property(std::string_view property_name) const {
  for (const h248::Element& each : properties) {
    if (equals_ignoring_case(each.name.text, property_name) && !each.values.empty()) {
      return each.values.front().text;
    }
  }
  return {};
}

const Termination* MediaContext::circuit() const {
  return first_of_kind(*this, true);
}

const Termination* MediaContext::ip() const {
  return first_of_kind(*this, false);
}

bool MediaContext::passes_towards_ip() const {
  return has_mode(circuit(), StreamMode::receive_only) && has_mode(ip(), StreamMode::send_only) &&
         ip()->remote;
}

bool MediaContext::passes_towards_circuit() const {
  return has_mode(ip(), StreamMode::receive_only) && has_mode(circuit(), StreamMode::send_only);
}

std::optional<ErrorCode> apply_descriptors(const h248::Command& command,
                                           const MediaResources& resources,
                                           Termination& termination, h248::Command& result) {
  if (command.media && !command.media->streams.empty()) {
    Termination changed = termination;
    for (const h248::Stream& stream : command.media->streams) {
      if (stream.id > (termination.is_circuit ? 1 : 2)) {
        return ErrorCode::not_implemented;
      }
      if (stream.id == 2) {
        apply_text(stream, resources, changed, result);
      } else if (const auto fault = apply_stream(stream, resources, changed, result)) {
        return fault;
      }
    }
    termination = std::move(changed);
  }
  if (command.signals) {
    const std::vector<h248::Signal>& signals = command.signals->signals;
    termination.signal = signals.empty() ? "" : to_lower(signals.back().name);
    if (termination.signal.starts_with("gb/") || termination.signal.starts_with("bt/")) {
      termination.signal.clear();  // These are over at once.
    }
  }
  if (command.events) {
    termination.events = *command.events;
  }
  return std::nullopt;
}

bool audits(const h248::Command& command, std::string_view descriptor) {
  return command.audit && std::ranges::any_of(*command.audit, [&](const h248::Element& item) {
           return item.name.text == descriptor;
         });
}

void answer_audit(const h248::Command& command, const Termination& termination,
                  h248::Command& result) {
  if (audits(command, "Media")) {
    h248::Stream stream{
        .id = 1, .control = {{.mode = termination.mode, .properties = termination.properties}}};
    if (termination.local) {
      stream.local = describe(*termination.local);
    }
    if (termination.remote) {
      stream.remote = describe(*termination.remote);
    }
    result.media = {h248::TerminationState{h248::ServiceState::in_service}, {std::move(stream)}};
  }
  // RFC 3525 7.1.15: a Subtract returns them unasked.
  if (!termination.is_circuit && (command.audit ? audits(command, "Statistics")
                                                : command.kind == h248::CommandKind::subtract)) {
    const Traffic& traffic = termination.traffic;
    for (const auto& [name, value] : {std::pair{"rtp/ps", traffic.packets_sent},
                                      {"rtp/pr", traffic.packets_received},
                                      {"nt/os", traffic.octets_sent},
                                      {"nt/or", traffic.octets_received}}) {
      result.statistics.push_back(h248::Element::property(name, std::to_string(value)));
    }
  }
  if (audits(command, "Signals")) {
    result.signals.emplace();
    if (!termination.signal.empty()) {
      result.signals->signals.push_back({termination.signal});
    }
  }
}

}  // namespace sipigw::lab
