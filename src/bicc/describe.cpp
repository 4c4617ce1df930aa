#include "sipigw/bicc/describe.hpp"

#include <fmt/format.h>

#include <array>

#include "sipigw/base/text.hpp"
#include "sipigw/bicc/application_transport.hpp"
#include "sipigw/bicc/codecs.hpp"
#include "sipigw/bicc/elements.hpp"
#include "sipigw/bicc/ipbcp.hpp"

namespace sipigw::bicc {
namespace {

using Descriptions = std::vector<isup::FieldDescription>;

Result<Reading> reading_of(ByteView parameter) {
  const auto data = Reassembly().take(parameter);
  return data && *data ? decode(**data) : Error{"a segment"};
}

std::string in_words(const sdp::Codec& format) {
  return printable(format.encoding + (format.fmtp.empty() ? "" : " " + format.fmtp));
}

std::string in_words(const Codec& codec) {
  const auto formats = formats_of(codec);
  return fmt::format("organisation {}, type {}{}", static_cast<unsigned>(codec.organisation),
                     codec.type, formats.empty() ? "" : ": " + in_words(formats.front()));
}

std::string tunnelled_in_words(ByteView pdu) {
  const auto message = decode_ipbcp(pdu);
  if (!message) {
    return message.error().message;
  }
  return message->is_refusal()
             ? fmt::format("IPBCP {}", name(message->type))
             : fmt::format("IPBCP {}, {}, {}", name(message->type), message->endpoint.to_string(),
                           in_words(message->codecs.front()));
}

void add_fields(const Reading& reading, Descriptions& fields) {
  constexpr std::array kinds{"", "AAL 1", "AAL 2", "structured AAL 1", "IP/RTP", "TDM"};
  const Elements& elements = reading.elements;
  const auto add_text = [&](const char* field, std::string text) {
    if (!text.empty()) {
      fields.push_back({field, std::nullopt, std::move(text)});
    }
  };
  if (elements.action != Action::none) {
    fields.push_back(
        {"action", static_cast<unsigned>(elements.action), std::string(name(elements.action))});
  }
  add_text("bearer connection id", to_hex(elements.connection_id));
  add_text("bearer address", to_hex(elements.address));
  add_text("selected codec", elements.codec ? in_words(*elements.codec) : "");
  for (const Codec& codec : elements.codec_list) {
    add_text("listed codec", in_words(codec));
  }
  if (const auto kind = static_cast<unsigned>(elements.kind); kind != 0) {
    fields.push_back({"bearer characteristics", kind, kind < kinds.size() ? kinds.at(kind) : ""});
  }
  add_text("tunnelling", elements.uses_tunnel ? "to be used" : "");
  add_text("tunnelled", elements.tunnelled.empty() ? "" : tunnelled_in_words(elements.tunnelled));
  if (elements.signal) {
    fields.push_back({"signal", elements.signal->type});
    if (elements.signal->milliseconds) {
      fields.push_back({"signal duration", *elements.signal->milliseconds});
    }
  }
  add_text("elements reported unknown",
           elements.report ? to_hex(elements.report->identifiers) : "");
  add_text("unknown elements", to_hex(reading.unknown));
}

}  // namespace

std::string_view name(Action action) {
  constexpr auto names =
      std::to_array<std::string_view>({"no indication",
                                       "connect backward",
                                       "connect forward",
                                       "connect forward, no notification",
                                       "connect forward, plus notification",
                                       "connect forward, no notification, selected codec",
                                       "connect forward, plus notification, selected codec",
                                       "use idle",
                                       "connected",
                                       "switched",
                                       "selected codec",
                                       "modify codec",
                                       "successful codec modification",
                                       "codec modification failure",
                                       "mid-call codec negotiation",
                                       "modify to selected codec",
                                       "mid-call codec negotiation failure",
                                       "start signal, notify",
                                       "start signal",
                                       "stop signal, notify",
                                       "stop signal",
                                       "start signal acknowledge",
                                       "start signal reject",
                                       "stop signal acknowledge",
                                       "bearer redirect"});
  const auto position = static_cast<std::size_t>(action);
  return position < names.size() ? names.at(position) : "unknown";
}

std::vector<isup::ParameterDescription> describe(const isup::Variant& variant,
                                                 const isup::Message& message) {
  std::vector<isup::ParameterDescription> parameters = isup::describe(variant, message);
  for (isup::ParameterDescription& parameter : parameters) {
    const auto contents = from_hex(parameter.hex);
    if (contents && is_bearer_data({parameter.code, *contents})) {
      if (const auto reading = reading_of(*contents)) {
        add_fields(*reading, parameter.fields);
      }
    }
  }
  return parameters;
}

std::string summary(const isup::Message& message) {
  std::string text = isup::summary(message);
  for (const isup::RawParameter parameter : message) {
    if (message.type() != isup::MessageType::apm || !is_bearer_data(parameter)) {
      continue;
    }
    const auto reading = reading_of(parameter.contents);
    if (reading && reading->elements.action != Action::none) {
      text += fmt::format(" {}", name(reading->elements.action));
    }
    if (const auto tunnelled = decode_ipbcp(reading ? reading->elements.tunnelled : Bytes())) {
      text += fmt::format(" IPBCP {}", name(tunnelled->type));
    }
  }
  return text;
}

}  // namespace sipigw::bicc
