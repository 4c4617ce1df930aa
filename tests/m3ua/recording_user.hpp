#pragma once

#include <fmt/core.h>

#include <string>
#include <utility>
#include <vector>

#include "sipigw/m3ua/mtp.hpp"

namespace sipigw::m3ua {

using Lines = std::vector<std::string>;

class RecordingUser : public MtpUser {
 public:
  Lines events;

  Lines take() { return std::exchange(events, {}); }

  void on_transfer(std::uint8_t sls, ByteView payload) override {
    events.push_back(fmt::format("sls {}: {}", sls, as_text(payload)));
  }
  void on_pause() override { events.emplace_back("pause"); }
  void on_resume() override { events.emplace_back("resume"); }
  void on_status(MtpStatus status) override {
    constexpr const char* causes[] = {"congestion", "unknown", "unequipped", "inaccessible"};
    events.push_back(
        fmt::format("{} {}", causes[static_cast<int>(status.cause)], status.congestion_level));
  }
};

}  // namespace sipigw::m3ua
