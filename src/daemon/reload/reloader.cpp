#include "reloader.hpp"

#include "sipigw/config/text_file.hpp"

namespace sipigw::daemon {
namespace {

using ops::Json;

constexpr std::size_t max_requests = 16;

Json still_running(std::uint64_t id) {
  return Json::object({{"done", false}, {"id", id}});
}

}  // namespace

Reloader::Reloader(Node& node, Monitoring& monitoring, std::string file, net::EventLoop& loop,
                   ops::LogSink& log)
    : node_(node), monitoring_(monitoring), file_(std::move(file)), loop_(loop), log_(log) {}

Result<std::uint64_t> Reloader::request(bool is_dry_run) {
  if (!is_dry_run) {
    log_.reopen();  // Log rotation must not depend on a good file.
  }
  if (requests_.size() == max_requests) {
    return Error{"too many reloads are waiting; try again"};
  }
  requests_.push_back({++last_id_, is_dry_run});
  if (requests_.size() == 1) {
    read_file();
  }
  return last_id_;
}

void Reloader::in_background(std::function<void()> job, std::function<void()> next) {
  const auto begin = [slow = std::move(job), then = std::move(next)]() -> ops::Worker::Job {
    return [slow, then] {
      slow();
      return then;
    };
  };
  step_ = worker_.add({begin, [this] { conclude(nullptr); }});
}

void Reloader::read_file() {
  const auto reading = std::make_shared<Reading>();
  reading->outcome.is_dry_run = requests_.front().is_dry_run;
  in_background(
      [this, reading] {
        try {
          read(*reading);
        } catch (const std::bad_alloc&) {
          reading->plan.reset();
          reading->outcome.errors.push_back(file_ +
                                            ": there is not enough memory to put it in force");
        }
      },
      [this, reading] { put_in_force(reading); });
}

// Of the running configuration it reads only what nothing but a reload changes.
void Reloader::read(Reading& reading) const {
  ReloadOutcome& outcome = reading.outcome;
  if (const Outcome plain = config::check_is_plain_file(file_); !plain) {
    return outcome.errors.push_back(plain.error().message);
  }
  config::Loaded loaded = config::load(file_, config::for_running);
  outcome.errors = std::move(loaded.errors);
  outcome.warnings = std::move(loaded.warnings);
  if (!loaded.config) {
    return;
  }
  outcome.deferred = defer_to_restart(node_.config(), *loaded.config);
  outcome.changes = changes_report(node_.config(), *loaded.config);
  if (auto plan = Node::plan_for(std::move(*loaded.config))) {
    reading.plan = std::move(*plan);
  } else {
    outcome.errors.push_back(plan.error().message);
  }
}

void Reloader::put_in_force(const std::shared_ptr<Reading>& reading) {
  const bool is_dry_run = reading->outcome.is_dry_run;
  if (reading->plan) {
    auto opened = node_.prepare(reading->plan->config);
    if (!opened) {
      reading->outcome.errors.push_back(opened.error().message);
    } else if (!is_dry_run) {
      node_.reconfigure(*reading->plan, std::move(*opened));
      monitoring_.apply(node_.config());
      // The calls get a turn between the two halves of the core's work.
      return in_background([] {},
                           [this, reading] {
                             node_.judge_load_anew();
                             await_circuits(reading);
                           });
    }
  }
  report_on(reading);
}

// A command that follows the reload may name any of its circuits.
void Reloader::await_circuits(const std::shared_ptr<Reading>& reading) {
  if (node_.switchboard().is_changing_circuits()) {
    pause_.start(Duration(3), [this, reading] { await_circuits(reading); });
  } else {
    report_on(reading);
  }
}

void Reloader::report_on(const std::shared_ptr<Reading>& reading) {
  const bool is_dry_run = reading->outcome.is_dry_run;
  const auto text = std::make_shared<std::string>();
  in_background(
      [this, reading, text] {
        reading->plan.reset();
        reading->report = std::exchange(reading->outcome, {}).report(file_);
        *text = reading->report.dump();
      },
      [this, reading, text, is_dry_run] {
        if (!is_dry_run) {
          log_reload(reading->report, node_.config(), log_);
        }
        in_background([reading] { reading->report = {}; }, [this, text] { conclude(text); });
      });
}

void Reloader::conclude(Text result) {
  if (result) {
    results_[requests_.front().id] = std::move(result);
  } else {
    log_.error("there was not enough memory to report on the reload of {}", file_);
  }
  if (results_.size() > max_requests) {
    results_.erase(results_.begin());
  }
  requests_.pop_front();
  if (!requests_.empty()) {
    read_file();
  }
}

Result<ops::Report> Reloader::result_of(std::uint64_t id) const {
  if (const auto found = results_.find(id); found != results_.end()) {
    return ops::Report([result = found->second](Bytes& text) {
      text.insert(text.end(), result->begin(), result->end());
    });
  }
  if (requests_.empty() || id < requests_.front().id || id > last_id_) {
    return Error{"the result of that reload is not known; see the log"};
  }
  return ops::report_by([id] { return still_running(id); });
}

std::vector<ops::Command> Reloader::commands() {
  return {
      {"reload",
       [this](const Json& arguments) -> Result<Json> {
         const auto id = request(arguments["dry_run"].is_true());
         return id ? Result<Json>(still_running(*id)) : id.error();
       },
       true},
      {.name = "reload-result",
       .prepare =
           [this](const Json& arguments) {
             return result_of(static_cast<std::uint64_t>(arguments["id"].number()));
           }},
  };
}

}  // namespace sipigw::daemon
