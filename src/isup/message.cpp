#include "sipigw/isup/message.hpp"

#include <algorithm>

namespace sipigw::isup {
namespace {

constexpr std::size_t validity_at = 1;
constexpr std::size_t length_at = 2;
constexpr std::size_t header_size = 3;
/// Enough for an ordinary IAM.
constexpr std::size_t first_capacity = 96;

std::size_t record_size(const std::uint8_t* record) {
  return header_size + record[length_at];
}

Bytes::iterator at(Bytes& records, std::size_t offset) {
  return records.begin() + static_cast<std::ptrdiff_t>(offset);
}

}  // namespace

RawParameter Message::Iterator::operator*() const {
  return {ParameterCode{record_[0]},
          {record_ + header_size, record_[length_at]},
          record_[validity_at] != 0};
}

Message::Iterator& Message::Iterator::operator++() {
  record_ += record_size(record_);
  return *this;
}

std::optional<ByteView> Message::find(ParameterCode code) const {
  for (const RawParameter parameter : *this) {
    if (parameter.code == code) {
      return parameter.contents;
    }
  }
  return std::nullopt;
}

Message& Message::set(ParameterCode code, ByteView contents) {
  const std::size_t start = records_.size();
  return add(code, contents).supersede(start);
}

Message& Message::add(ParameterCode code, ByteView contents) {
  // The contents may be a view into this message, which is about to move.
  std::array<std::uint8_t, UINT8_MAX> copy;
  const std::size_t length = std::min(contents.size(), copy.size());
  std::copy_n(contents.begin(), length, copy.begin());

  const std::size_t start = open_record(code);
  ByteWriter(records_).append({copy.data(), length});
  close_record(start, length == contents.size());
  return *this;
}

Message& Message::remove(ParameterCode code) {
  erase(code, 0);
  return *this;
}

Message& Message::set_body(ByteView octets) {
  body_ = Bytes(octets.begin(), octets.end());
  return *this;
}

std::size_t Message::append(ParameterCode code, detail::Layout layout) {
  const std::size_t start = open_record(code);
  close_record(start, detail::append(layout, records_));
  return start;
}

std::size_t Message::open_record(ParameterCode code) {
  const std::size_t start = records_.size();
  records_.reserve(first_capacity);
  records_.resize(start + header_size);
  records_[start] = static_cast<std::uint8_t>(code);
  return start;
}

void Message::close_record(std::size_t start, bool valid) {
  if (!valid) {
    records_.resize(start + header_size);
  }
  records_[start + validity_at] = valid ? 1 : 0;
  records_[start + length_at] = static_cast<std::uint8_t>(records_.size() - start - header_size);
}

/// Moves the last record to the place of the first with its code, and drops all others with it.
Message& Message::supersede(std::size_t last_record) {
  const std::uint8_t code = records_[last_record];
  std::size_t first = 0;
  while (records_[first] != code) {
    first += record_size(&records_[first]);
  }
  std::rotate(at(records_, first), at(records_, last_record), records_.end());
  erase(ParameterCode{code}, first + record_size(&records_[first]));
  return *this;
}

void Message::erase(ParameterCode code, std::size_t from) {
  while (from < records_.size()) {
    const std::size_t next = from + record_size(&records_[from]);
    if (ParameterCode{records_[from]} == code) {
      records_.erase(at(records_, from), at(records_, next));
    } else {
      from = next;
    }
  }
}

}  // namespace sipigw::isup
