// An input is what a peer writes on a connection. Where its pieces end follows from its content.

#include <fmt/format.h>

#include <random>
#include <stdexcept>

#include "sip/transport/stream_framing.hpp"
#include "sipigw/sipmsg/message.hpp"
#include "target.hpp"

namespace sipigw::fuzz {

namespace {

struct Framed {
  std::vector<std::string> messages;
  bool is_refused = false;

  bool operator==(const Framed&) const = default;
};

void take_messages(sip::StreamFramer& framer, std::string& buffer, Framed& framed) {
  for (;;) {
    buffer.erase(0, buffer.find_first_not_of("\r\n"));
    const auto size = framer.size_of_next(buffer);
    framed.is_refused = !size || *size > sipmsg::max_message_size;
    if (framed.is_refused || *size == 0 || *size > buffer.size()) {
      return;
    }
    framed.messages.push_back(buffer.substr(0, *size));
    buffer.erase(0, *size);
  }
}

Framed frame(std::string_view stream, const std::function<std::size_t()>& size_of_piece) {
  Framed framed;
  std::string buffer;
  sip::StreamFramer framer;
  while (!stream.empty() && !framed.is_refused) {
    const std::string_view piece = stream.substr(0, size_of_piece());
    stream.remove_prefix(piece.size());
    take_messages(framer, buffer.append(piece), framed);
  }
  return framed;
}

void read_stream(std::string_view input) {
  const Framed whole = frame(input, [&] { return input.size(); });
  std::minstd_rand random(std::hash<std::string_view>{}(input));
  for (const std::size_t longest : {std::size_t{40}, std::size_t{1500}}) {
    if (frame(input, [&] { return 1 + random() % longest; }) != whole) {
      throw std::logic_error("the messages depend on where the stream is split");
    }
  }
  for (const std::string& message : whole.messages) {
    if (sipmsg::read(message).message.body.size() >= message.size()) {
      throw std::logic_error("a body is as large as its message");
    }
  }
}

}  // namespace

Target stream_target() {
  const std::string options = wire_of(
      "OPTIONS sip:a SIP/2.0\nVia: SIP/2.0/TCP 127.0.0.1;branch=z9hG4bK1\nFrom: <sip:a>;tag=a\n"
      "To: <sip:a>\nCall-ID: a\nCSeq: 1 OPTIONS\n");
  std::vector<std::string> seeds;
  for (const char* const end :
       {"Content-Length: 0\n\n", "l:4\n\n\n\n", "content-length :\n 2\nX: y\n\nab\n\n",
        "Content-Length: 1\nContent-Length: 2\n\nab", "Content-Length: 65535\n\n", "\n"}) {
    seeds.push_back(fmt::format("{0}{1}{0}{1}", options, wire_of(end)));
  }
  return {"stream", read_stream, seeds};
}

}  // namespace sipigw::fuzz
