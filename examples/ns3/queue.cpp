// An M/M/1/K queue on ns-3's scheduler and random variables. It knows nothing of mrip.
#include <ns3/command-line.h>
#include <ns3/double.h>
#include <ns3/random-variable-stream.h>
#include <ns3/simulator.h>

#include <cstdio>

namespace {

class Queue {
 public:
  Queue(double load, unsigned capacity) : capacity_(capacity) {
    gaps_->SetAttribute("Mean", ns3::DoubleValue(1 / load));
    services_->SetAttribute("Mean", ns3::DoubleValue(1));
    ns3::Simulator::Schedule(ns3::Seconds(gaps_->GetValue()), &Queue::arrive, this);
  }

  void forget_counts() { offered_ = lost_ = 0; }

  void print() const { std::printf("offered = %u\nlost = %u\n", offered_, lost_); }

 private:
  void arrive() {
    ns3::Simulator::Schedule(ns3::Seconds(gaps_->GetValue()), &Queue::arrive, this);
    ++offered_;
    if (present_ == capacity_) {
      ++lost_;
    } else if (++present_ == 1) {
      serve();
    }
  }

  void serve() {
    ns3::Simulator::Schedule(ns3::Seconds(services_->GetValue()), &Queue::leave, this);
  }

  void leave() {
    if (--present_ > 0) serve();
  }

  ns3::Ptr<ns3::ExponentialRandomVariable> gaps_ =
      ns3::CreateObject<ns3::ExponentialRandomVariable>();
  ns3::Ptr<ns3::ExponentialRandomVariable> services_ =
      ns3::CreateObject<ns3::ExponentialRandomVariable>();
  unsigned capacity_;
  unsigned present_ = 0;
  unsigned offered_ = 0;
  unsigned lost_ = 0;
};

}  // namespace

int main(int count, char** words) {
  double load = 0.9;
  unsigned capacity = 5;
  ns3::CommandLine line;
  line.AddValue("load", "Arrivals in a mean service time", load);
  line.AddValue("capacity", "The most customers, waiting and served", capacity);
  line.Parse(count, words);

  Queue queue(load, capacity);
  ns3::Simulator::Schedule(ns3::Seconds(200), &Queue::forget_counts, &queue);  // the warm-up
  ns3::Simulator::Stop(ns3::Seconds(20'200));
  ns3::Simulator::Run();
  queue.print();
  ns3::Simulator::Destroy();
}
