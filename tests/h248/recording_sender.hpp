#pragma once

#include <string>
#include <utility>
#include <vector>

#include "sipigw/h248/transport.hpp"

namespace sipigw::test {

using Texts = std::vector<std::string>;

class RecordingSender final : public h248::Sender {
 public:
  Texts messages;

  void send(ByteView message) override { messages.emplace_back(as_text(message)); }

  Texts take() { return std::exchange(messages, {}); }

  /// Without their headers.
  Texts take_bodies() {
    Texts bodies = take();
    for (std::string& body : bodies) {
      body.erase(0, body.find('\n') + 1);
    }
    return bodies;
  }
};

}  // namespace sipigw::test
