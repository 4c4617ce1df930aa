#include "traces.hpp"

#include <fcntl.h>
#include <unistd.h>

#include <csignal>
#include <cstring>
#include <map>
#include <thread>

#include "ask.hpp"
#include "ladder.hpp"
#include "layout.hpp"
#include "sipigw/base/text.hpp"
#include "sipigw/net/descriptor.hpp"

namespace sipigw::ctl {
namespace {

using ops::Json;

volatile std::sig_atomic_t is_interrupted = 0;

/// Takes packets, if the operator has asked for a file.
class Capture {
 public:
  // It holds withheld numbers, so it is for its owner alone.
  explicit Capture(std::string path)
      : path_(std::move(path)),
        file_(path_.empty() ? -1
                            : open(path_.c_str(), O_WRONLY | O_CREAT | O_TRUNC | O_CLOEXEC, 0600)) {
  }

  Outcome begin() const { return write_all(trace::pcap_header()); }
  Outcome add(const Json& event) const {
    return event["hex"].is_null() ? Done{} : write_all(pcap_record(packet_of(event)));
  }

 private:
  Outcome write_all(ByteView octets) const {
    while (!path_.empty() && !octets.empty()) {
      const ssize_t written =
          file_.number() < 0 ? -1 : write(file_.number(), octets.data(), octets.size());
      if (written < 0) {
        return Error{
            fmt::format("cannot write {}: {}", path_, std::generic_category().message(errno))};
      }
      octets = octets.subspan(static_cast<std::size_t>(written));
    }
    return Done{};
  }

  std::string path_;
  net::Descriptor file_;
};

/// With their summaries, in the order of time, and with the end of a call last.
std::vector<Json> arranged(const Json& events) {
  std::multimap<std::int64_t, Json> by_time;
  for (Json event : events.items()) {
    const bool is_message = event["ended"].is_null();
    if (is_message) {
      event.add("summary", summary_of(event));
    }
    const std::int64_t time = is_message ? event["time_microseconds"].number() : INT64_MAX;
    by_time.emplace(time, std::move(event));
  }
  std::vector<Json> list;
  list.reserve(by_time.size());
  for (auto& [time, event] : by_time) {
    list.push_back(std::move(event));
  }
  return list;
}

std::string loss_line(const Invocation& invocation, std::int64_t count) {
  if (count == 0) {
    return {};
  }
  return invocation.json ? Json::object({{"lost", count}}).dump() + '\n'
                         : fmt::format("{} messages were lost; narrow --number\n", count);
}

Outcome follow(const Invocation& invocation, const Json& watch, const Capture& capture) {
  unsigned calls_left = invocation.count.value_or(UINT_MAX);
  std::int64_t lost = 0;
  while (is_interrupted == 0 && calls_left > 0) {
    const auto batch = ask(invocation, Json::object({{"command", "trace-more"}, {"watch", watch}}));
    if (!batch) {
      return is_interrupted != 0 ? Outcome(Done{}) : batch.error();
    }
    std::string text = loss_line(invocation, (*batch)["lost"].number() - lost);
    lost = (*batch)["lost"].number();
    for (const Json& event : arranged((*batch)["events"])) {
      if (Outcome added = capture.add(event); !added) {
        return added;
      }
      calls_left -= calls_left > 0 && !event["ended"].is_null() ? 1U : 0U;
      text += invocation.json ? event.dump() + '\n' : ladder_line(event);
    }
    if (text.empty()) {
      std::this_thread::sleep_for(Duration(50));
    } else if (!invocation.print(text)) {
      break;
    }
  }
  return Done{};
}

std::string failed_list_view(const Json& result) {
  std::vector<Row> rows{{"ID", "AGO", "FROM", "TO", "CALLED", "CAUSE", "SIP", "BY", "WHY"}};
  for (const Json& call : result["calls"].items()) {
    rows.push_back({cell(call["call"]), elapsed(call["age_seconds"]), cell(call["from"]),
                    cell(call["to"]), cell(call["called"]), cell(call["cause"]),
                    cell(call["sip_status"]), cell(call["released_by"]),
                    cell(call["explanation"])});
  }
  return rows.size() > 1 ? table(rows) : "No such failed call is kept.\n";
}

}  // namespace

Outcome show_trace(const Invocation& invocation) {
  const auto watch =
      ask(invocation, Json::object({{"command", "trace"}, {"number", invocation.number}}));
  if (!watch) {
    return watch.error();
  }
  for (const int number : {SIGINT, SIGTERM}) {
    std::signal(number, [](int /*number*/) { is_interrupted = 1; });
  }
  const Capture capture(invocation.pcap);
  Outcome followed = capture.begin();
  if (followed) {
    invocation.print(invocation.json ? watch->dump() + '\n' : ladder_heading());
    followed = follow(invocation, (*watch)["watch"], capture);
  }
  static_cast<void>(
      ask(invocation, Json::object({{"command", "trace-end"}, {"watch", (*watch)["watch"]}})));
  return followed;
}

Result<Json> get_failed(const Invocation& invocation, std::span<const std::string> id) {
  const auto number = id.empty() ? std::nullopt : parse_number<std::uint64_t>(id.front());
  if (!number && (!id.empty() || !invocation.pcap.empty())) {
    return Error{"give the id of a call, as 'sipigwctl failed' lists them"};
  }
  auto result = ask(invocation, Json::object({{"command", "failed"},
                                              {"id", number ? Json(*number) : Json()},
                                              {"number", invocation.number},
                                              {"limit", invocation.limit.value_or(0)}}));
  if (!result || !number) {
    return result;
  }
  const Capture capture(invocation.pcap);
  Outcome written = capture.begin();
  Json events = Json::array();
  for (Json& event : arranged((*result)["events"])) {
    written = written ? capture.add(event) : written;
    events.add(std::move(event));
  }
  if (!written) {
    return written.error();
  }
  return Json::object(
      {{"call", (*result)["call"]}, {"omitted", (*result)["omitted"]}, {"events", events}});
}

std::string failed_view(const Json& result) {
  if (result["call"].is_null()) {
    return failed_list_view(result);
  }
  Json calls = Json::array();
  calls.add(result["call"]);
  std::string text = failed_list_view(Json::object({{"calls", calls}})) + '\n' + ladder_heading();
  for (const Json& event : result["events"].items()) {
    text += ladder_line(event);
  }
  if (result["omitted"].number() > 0) {
    text += fmt::format("{} later messages were not kept.\n", cell(result["omitted"]));
  }
  return text;
}

}  // namespace sipigw::ctl
