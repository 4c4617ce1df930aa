#include "layout.hpp"
#include "sipigw/m3ua/codec.hpp"

namespace sipigw::m3ua {
namespace {

class Encoder {
 public:
  explicit Encoder(Bytes& out) : out_(out), writer_(out) {}

  void message(const Message& message) {
    const std::size_t start = out_.size();
    writer_.u8(protocol_version);
    writer_.u8(0);
    writer_.u16(static_cast<std::uint16_t>(message.type));
    writer_.u32(0);
    value(message);
    write_length(start, start + header_size);
  }

 private:
  /// Fills in the length field that ends a header.
  void write_length(std::size_t start, std::size_t header_end) {
    const std::size_t length = out_.size() - start;
    out_[header_end - 2] = static_cast<std::uint8_t>(length >> 8U);
    out_[header_end - 1] = static_cast<std::uint8_t>(length);
  }

  template <typename T>
  void parameter(Tag tag, const T& content) {
    const std::size_t start = out_.size();
    writer_.u16(static_cast<std::uint16_t>(tag));
    writer_.u16(0);
    value(content);
    write_length(start, start + parameter_header_size);
    out_.resize(out_.size() + padding_after(out_.size() - start));
  }

  template <typename T>
  void field(Tag tag, const T& content) {
    parameter(tag, content);
  }
  template <typename T>
  void field(Tag tag, const std::optional<T>& content) {
    if (content) {
      parameter(tag, *content);
    }
  }
  template <typename T>
  void field(Tag tag, const std::vector<T>& list) {
    if constexpr (Record<T>) {
      for (const T& record : list) {
        parameter(tag, record);
      }
    } else if (!list.empty()) {
      parameter(tag, list);
    }
  }

  template <typename T>
    requires std::is_enum_v<T> || std::is_integral_v<T>
  void value(T number) {
    writer_.u32(static_cast<std::uint32_t>(number));
  }
  template <typename Kind>
  void value(StrongId<Kind> id) {
    writer_.u32(id.value);
  }
  template <typename T>
  void value(const std::vector<T>& list) {
    for (const T& item : list) {
      value(item);
    }
  }
  void value(ServiceIndicator service) { writer_.u8(static_cast<std::uint8_t>(service)); }
  void value(const Bytes& octets) { writer_.append(octets); }
  void value(const std::string& text) { writer_.append(as_octets(text)); }
  void value(PointCodeRange range) {
    writer_.u32(std::uint32_t{range.mask} << 24U | (range.point_code.value & point_code_bits));
  }
  void value(UserCause user_cause) {
    writer_.u16(static_cast<std::uint16_t>(user_cause.cause));
    writer_.u16(user_cause.user);
  }
  void value(const ProtocolData& data) {
    value(data.opc);
    value(data.dpc);
    value(data.service);
    writer_.u8(static_cast<std::uint8_t>(data.network));
    writer_.u8(data.priority);
    writer_.u8(data.sls);
    writer_.append(data.payload);
  }
  template <Record T>
  void value(const T& record) {
    for_each_field(record, [this](Tag tag, const auto& member) { this->field(tag, member); });
    if constexpr (std::same_as<T, RoutingKey>) {
      for (const RoutingKey::Destination& destination : record.destinations) {
        field(Tag::destination_point_code, destination.dpc);
        field(Tag::service_indicators, destination.services);
        field(Tag::originating_point_codes, destination.origins);
      }
    }
    for (const UnknownParameter& unknown : record.unknown) {
      parameter(Tag{unknown.tag}, unknown.value);
    }
  }

  Bytes& out_;
  ByteWriter writer_;
};

}  // namespace

void encode(const Message& message, Bytes& out) {
  Encoder(out).message(message);
}

Bytes encode(const Message& message) {
  Bytes out;
  encode(message, out);
  return out;
}

}  // namespace sipigw::m3ua
