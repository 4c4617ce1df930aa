#include "sipigw/bicc/elements.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>

namespace sipigw::bicc {
namespace {

enum class Identifier : std::uint8_t {
  action = 1,
  connection_id,
  address,
  codec_list,
  codec,
  report,
  kind,
  tunnelled,
  tunnelling,
  control_unit,
  signal,
  signal_type = 14,
  duration,
};

constexpr unsigned last_octet = 0x80;
// The compatibility information that we give: the call cannot do without the element, or it can.
constexpr std::uint8_t essential = 0x83;
constexpr std::uint8_t dispensable = 0x91;

struct Element {
  Identifier identifier{};
  std::uint8_t instructions = 0;
  ByteView contents;
};

void append_element(Bytes& out, Identifier identifier, std::uint8_t instructions,
                    const Bytes& contents) {
  ByteWriter writer(out);
  writer.u8(static_cast<std::uint8_t>(identifier));
  const std::size_t length = contents.size() + 1;
  if (length >= last_octet) {
    writer.u8(static_cast<std::uint8_t>(length & 0x7FU));
  }
  writer.u8(static_cast<std::uint8_t>(last_octet | (length >= last_octet ? length >> 7U : length)));
  writer.u8(instructions);
  writer.append(contents);
}

void append_codec(Bytes& out, const Codec& codec) {
  Bytes contents{static_cast<std::uint8_t>(codec.organisation), codec.type};
  ByteWriter(contents).append(codec.configuration);
  append_element(out, Identifier::codec, dispensable, contents);
}

Bytes contents_of(const Signal& signal) {
  Bytes contents;
  append_element(contents, Identifier::signal_type, dispensable, {signal.type});
  if (const auto length = signal.milliseconds) {
    append_element(contents, Identifier::duration, dispensable,
                   {static_cast<std::uint8_t>(*length), static_cast<std::uint8_t>(*length >> 8U)});
  }
  return contents;
}

Bytes contents_of(const CompatibilityReport& report) {
  Bytes contents{static_cast<std::uint8_t>(report.reason)};
  for (const std::uint8_t identifier : report.identifiers) {
    contents.insert(contents.end(), {identifier, 0, 0});  // with the index 0: the element itself
  }
  return contents;
}

Result<std::vector<Element>> split_elements(ByteView data) {
  std::vector<Element> elements;
  for (ByteReader reader(data); !reader.at_end();) {
    const Identifier identifier{reader.u8()};
    const unsigned low = reader.u8();
    const unsigned high = (low & last_octet) == 0 ? reader.u8() & 0x0FU : 0;
    ByteReader body(reader.take((low & 0x7FU) | high << 7U));
    const std::uint8_t instructions = body.u8();
    for (unsigned octet = instructions; (octet & last_octet) == 0 && body.ok();) {
      octet = body.u8();
    }
    if (!reader.ok() || !body.ok()) {
      return Error{
          fmt::format("bearer element {} is cut short", static_cast<unsigned>(identifier))};
    }
    elements.push_back({identifier, instructions, body.take_rest()});
  }
  return elements;
}

std::size_t least_size_of(Identifier identifier) {
  switch (identifier) {
    case Identifier::codec:
    case Identifier::duration:
    case Identifier::tunnelled:
      return 2;
    case Identifier::action:
    case Identifier::kind:
    case Identifier::tunnelling:
    case Identifier::report:
    case Identifier::signal_type:
      return 1;
    default:
      return 0;
  }
}

class ElementReader {
 public:
  /// `parent` is the constructor that the data are the contents of.
  Outcome read_all(ByteView data, std::optional<Identifier> parent = std::nullopt) {
    const auto elements = split_elements(data);
    if (!elements) {
      return elements.error();
    }
    for (const Element& element : *elements) {
      if (element.contents.size() < least_size_of(element.identifier)) {
        return Error{fmt::format("bearer element {} is too short",
                                 static_cast<unsigned>(element.identifier))};
      }
      if (parent) {
        read_member(*parent, element);
      } else if (element.identifier == Identifier::codec_list ||
                 element.identifier == Identifier::signal) {
        if (Outcome read = read_all(element.contents, element.identifier); !read) {
          return read;
        }
      } else {
        read_simple(element);
      }
    }
    return Done{};
  }

  Reading reading;

 private:
  static Codec codec_in(ByteView contents) {
    return {Codec::Organisation{contents[0]}, contents[1], {contents.begin() + 2, contents.end()}};
  }

  void read_member(Identifier parent, const Element& element) {
    Elements& elements = reading.elements;
    const ByteView contents = element.contents;
    if (parent == Identifier::codec_list && element.identifier == Identifier::codec) {
      elements.codec_list.push_back(codec_in(contents));
    } else if (parent == Identifier::signal && element.identifier == Identifier::signal_type) {
      elements.signal = {contents[0]};
    } else if (elements.signal && element.identifier == Identifier::duration) {
      elements.signal->milliseconds = static_cast<std::uint16_t>(contents[0] | contents[1] << 8U);
    } else {
      judge(element);
    }
  }

  void read_simple(const Element& element) {
    Elements& elements = reading.elements;
    const ByteView contents = element.contents;
    switch (element.identifier) {
      case Identifier::action:
        // Bearers are not redirected here, so that action is as unknown as any later one.
        return Action{contents[0]} < Action::redirect_bearer
                   ? void(elements.action = Action{contents[0]})
                   : judge(element);
      case Identifier::connection_id:
        return elements.connection_id.assign(contents.begin(), contents.end());
      case Identifier::address:
        return elements.address.assign(contents.begin(), contents.end());
      case Identifier::tunnelled:
        return elements.tunnelled.assign(contents.begin(), contents.end());
      case Identifier::codec:
        elements.codec = codec_in(contents);
        return;
      case Identifier::kind:
        elements.kind = BearerKind{contents[0]};
        return;
      case Identifier::tunnelling:
        elements.uses_tunnel = (contents[0] & 1U) != 0;
        return;
      case Identifier::report:
        elements.report = {CompatibilityReport::Reason{contents[0]}};
        for (std::size_t at = 1; at < contents.size(); at += 3) {
          elements.report->identifiers.push_back(contents[at]);
        }
        return;
      case Identifier::control_unit:  // It is only a hint for the choice of a media gateway.
        return;
      default:
        return judge(element);
    }
  }

  // Q.765.5 11.1.1. The association ends here, so "pass on" is never possible.
  void judge(const Element& element) {
    using enum Reading::Verdict;
    constexpr std::array general{proceed, proceed, discard, release};
    constexpr std::array instead_of_passing_on{release, proceed, discard, release};
    constexpr std::size_t most_named = 16;
    const bool passes_on = (element.instructions & 3U) == 0;
    const unsigned bits = passes_on ? element.instructions >> 4U : element.instructions;
    reading.verdict =
        std::max(reading.verdict, (passes_on ? instead_of_passing_on : general).at(bits & 3U));
    if (reading.unknown.size() < most_named) {
      reading.unknown.push_back(static_cast<std::uint8_t>(element.identifier));
      if ((bits & 4U) != 0) {
        (reading.report ? *reading.report : reading.report.emplace())
            .identifiers.push_back(reading.unknown.back());
      }
    }
    if (reading.report && reading.verdict != proceed) {
      reading.report->reason = CompatibilityReport::Reason::data_discarded;
    }
  }
};

}  // namespace

Bytes encode(const Elements& elements) {
  Bytes out;
  const auto append = [&](Identifier identifier, std::uint8_t instructions, const Bytes& contents) {
    if (!contents.empty()) {
      append_element(out, identifier, instructions, contents);
    }
  };
  const auto octet = [](auto value) {
    return value == decltype(value){} ? Bytes() : Bytes{static_cast<std::uint8_t>(value)};
  };
  append(Identifier::action, elements.action < Action::modify_codec ? essential : dispensable,
         octet(elements.action));
  append(Identifier::connection_id, dispensable, elements.connection_id);
  append(Identifier::address, dispensable, elements.address);
  if (elements.codec) {
    append_codec(out, *elements.codec);
  }
  Bytes list;
  for (const Codec& codec : elements.codec_list) {
    append_codec(list, codec);
  }
  append(Identifier::codec_list, dispensable, list);
  append(Identifier::kind, essential, octet(elements.kind));
  append(Identifier::tunnelled, essential, elements.tunnelled);
  append(Identifier::tunnelling, essential, octet(elements.uses_tunnel));
  append(Identifier::signal, dispensable,
         elements.signal ? contents_of(*elements.signal) : Bytes());
  append(Identifier::report, dispensable,
         elements.report ? contents_of(*elements.report) : Bytes());
  return out;
}

Result<Reading> decode(ByteView data) {
  ElementReader reader;
  if (const Outcome read = reader.read_all(data); !read) {
    return read.error();
  }
  return std::move(reader.reading);
}

Bytes nsap_of(const IpAddress& address) {
  constexpr std::size_t nsap_size = 20;
  constexpr std::uint8_t iana_binary = 0x35;
  Bytes nsap{iana_binary, 0, static_cast<std::uint8_t>(address.is_v6() ? 0 : 1)};
  ByteWriter(nsap).append(address.octets());
  nsap.resize(nsap_size);
  return nsap;
}

}  // namespace sipigw::bicc
