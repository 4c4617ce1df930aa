#include "runtime.hpp"

#include <mutex>

#include "sipigw/base/text.hpp"

namespace sipigw::osmocom {
namespace {

log_target* initialise_and_create_target() {
  static std::once_flag initialised;
  std::call_once(initialised, [] {
    static const log_info no_categories_of_ours{};
    log_init(&no_categories_of_ours, nullptr);
    osmo_fsm_log_addr(false);
    osmo_ss7_init();
  });
  return log_target_create();
}

}  // namespace

std::shared_ptr<Runtime> Runtime::acquire(net::EventLoop& loop, Log& log) {
  static std::weak_ptr<Runtime> current;
  auto runtime = current.lock();
  if (!runtime) {
    current = runtime = std::make_shared<Runtime>(loop, log);
  }
  return runtime;
}

Runtime::Runtime(net::EventLoop& loop, Log& log)
    : log_(log),
      complaints_(log, loop.clock(), "error"),
      target_(initialise_and_create_target()),
      timer_(loop.timers()),
      after_batch_(loop, [this] { look(); }) {
  target_->output = write_line;
  target_->filter_data[LOG_MAX_FILTERS] = this;  // the one slot that no filter uses
  log_set_all_filter(target_, 1);
  log_set_use_color(target_, 0);
  log_set_print_category_hex(target_, 0);
  log_set_print_filename2(target_, LOG_FILENAME_NONE);
  log_set_log_level(target_, LOGL_NOTICE);
  log_add_target(target_);
}

Runtime::~Runtime() {
  log_target_destroy(target_);
}

void Runtime::write_line(log_target* target, unsigned level, const char* line) {
  auto& runtime = *static_cast<Runtime*>(target->filter_data[LOG_MAX_FILTERS]);
  if (level >= LOGL_ERROR) {
    runtime.complaints_.report("libosmo-sigtran", trim(line));
  } else {
    runtime.log_.debug("libosmo-sigtran: {}", trim(line));
  }
}

std::uint32_t Runtime::add_network(std::function<void()> look) {
  networks_.emplace(next_id_, std::move(look));
  look_soon();
  return next_id_++;
}

void Runtime::look() {
  for (const auto& [id, look_at_network] : networks_) {
    look_at_network();
  }
  osmo_timers_prepare();
  if (const int wait_ms = osmo_timers_nearest_ms(); wait_ms >= 0) {
    timer_.start(Duration(wait_ms + 1), [this] {
      osmo_timers_update();
      look_soon();
    });
  }
}

}  // namespace sipigw::osmocom
