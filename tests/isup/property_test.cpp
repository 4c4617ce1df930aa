#include <gtest/gtest.h>
#include <rapidcheck.h>

#include "isup/catalogue.hpp"
#include "sipigw/isup/codec.hpp"
#include "sipigw/isup/describe.hpp"

namespace sipigw::isup {
namespace {

std::size_t below(std::size_t limit) {
  return *rc::gen::resize(rc::kNominalSize, rc::gen::inRange<std::size_t>(0, limit));
}

/// Half of the octets are small, so that lengths and pointers often lead somewhere.
std::uint8_t any_octet() {
  return static_cast<std::uint8_t>(below(below(2) == 0 ? 6 : 256));
}

Bytes any_octets(std::size_t count) {
  Bytes octets(count);
  for (std::uint8_t& octet : octets) {
    octet = any_octet();
  }
  return octets;
}

const Variant& any_variant() {
  return *std::array{&itu(), &ansi(), &bicc()}.at(below(3));
}

Message any_message(const Variant& variant) {
  std::vector<MessageType> types;
  for (std::size_t code = 0; code < variant.formats.size(); ++code) {
    if (variant.formats[code] && variant.formats[code]->tail < Tail::embedded_message) {
      types.push_back(static_cast<MessageType>(code));
    }
  }
  Message message(types[below(types.size())]);
  const MessageFormat& format = *variant.format(message.type());
  for (const auto& [code, length] : format.fixed) {
    message.add(code, any_octets(length));
  }
  for (const auto& [code, length] : format.variable) {
    message.add(code, any_octets(length + below(20)));
  }
  for (std::size_t count = format.tail == Tail::nothing ? 0 : below(8); count > 0; --count) {
    message.add(static_cast<ParameterCode>(1 + below(255)), any_octets(below(12)));
  }
  return message;
}

struct TypedCodec {
  ParameterCode code;
  /// Empty if the contents cannot be read, and a text that is no hex if they cannot be written.
  std::optional<std::string> (*rewrite)(ByteView);
};

template <TypedParameter T>
std::optional<std::string> rewrite(ByteView contents) {
  T value;
  const detail::Layout layout(value);
  if (!detail::read(layout, contents)) {
    return std::nullopt;
  }
  Bytes written;
  return detail::append(layout, written) ? to_hex(written) : "refused";
}

template <TypedParameter... Itu, TypedParameter... Ansi>
std::vector<TypedCodec> codecs_of(ParameterList<Itu...> /*itu*/, ParameterList<Ansi...> /*ansi*/) {
  return {{Itu::code, rewrite<Itu>}..., {Ansi::code, rewrite<Ansi>}...};
}

TEST(Property, when_any_message_is_encoded_then_it_decodes_to_the_same_value) {
  EXPECT_TRUE(rc::check([] {
    const Variant& variant = any_variant();
    const CircuitMessage sent{Cic(*rc::gen::arbitrary<std::uint32_t>() & variant.cic_mask),
                              any_message(variant)};
    const bool same = *decode_with_cic(variant, *encode(variant, sent)) == sent;
    RC_ASSERT(same);
  }));
}

TEST(Property, when_any_contents_are_read_as_any_type_then_writing_gives_every_bit_back) {
  const auto codecs = codecs_of(ItuParameters{}, AnsiParameters{});
  std::bitset<256> ever_read;
  EXPECT_TRUE(rc::check([&] {
    const Bytes octets = any_octets(20);
    for (const TypedCodec& codec : codecs) {
      for (std::size_t length = 0; length <= octets.size(); ++length) {
        const ByteView contents = ByteView(octets).first(length);
        const auto written = codec.rewrite(contents);
        if (written && *written != to_hex(contents)) {
          RC_FAIL(std::string(name(codec.code)) + ": " + to_hex(contents) + " became " + *written);
        }
        ever_read[static_cast<std::size_t>(codec.code)] =
            ever_read[static_cast<std::size_t>(codec.code)] || written;
      }
    }
  }));
  EXPECT_EQ(ever_read, ansi().parameters) << "a known parameter has no type, or was never read";
}

void check_damaged(const Variant& variant, const Bytes& octets) {
  const auto message = decode(variant, octets);
  if (!message) {
    RC_ASSERT(message.error().message.starts_with(name(MessageType{octets[0]})));
    return;
  }
  RC_ASSERT(summary(*message).starts_with(name(message->type())));
  for (const ParameterDescription& parameter : describe(variant, *message)) {
    RC_ASSERT(!parameter.name.empty());
  }
  const bool same = *decode(variant, *encode(variant, *message)) == *message;
  RC_ASSERT(same);
}

TEST(Property, when_message_is_damaged_then_it_is_refused_with_a_cause_or_survives_a_round_trip) {
  EXPECT_TRUE(rc::check([] {
    const Variant& variant = any_variant();
    const Bytes sound = *encode(variant, any_message(variant));
    for (std::size_t position = 0; position < sound.size(); ++position) {
      Bytes damaged = sound;
      damaged[position] = any_octet();
      check_damaged(variant, damaged);
      damaged.resize(position + 1);
      check_damaged(variant, damaged);
    }
  }));
}

}  // namespace
}  // namespace sipigw::isup
