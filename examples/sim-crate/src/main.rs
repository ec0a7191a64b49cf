//! When does the tenth job leave a queue with one server? The simulator takes a boxed generator for each of its
//! models, so each gets a lane of the run's stream.

use prenet::Integrator;
use prenet::simulate::Stream;
use sim::input_modeling::ContinuousRandomVariable::Exp;
use sim::input_modeling::dynamic_rng::some_dyn_rng;
use sim::models::{Generator, Model, Processor};
use sim::simulator::{Connector, Simulation};

type Result<T> = std::result::Result<T, Box<dyn std::error::Error>>;

const JOBS: usize = 10;
const ARRIVAL_RATE: f64 = 1.0;
const SERVICE_RATE: f64 = 1.25;

fn last_departure(stream: &mut Stream<'_>) -> Result<f64> {
    let [mut arrivals, mut services] = stream.split();
    let arrivals = some_dyn_rng(arrivals.detach(Vec::new())?);
    let services = some_dyn_rng(services.detach(Vec::new())?);
    let door = Generator::new(Exp { lambda: ARRIVAL_RATE }, None, "out".into(), false, arrivals);
    let server = Processor::new(Exp { lambda: SERVICE_RATE }, None, "in".into(), "out".into(), false, services);
    let models = vec![Model::new("door".into(), Box::new(door)), Model::new("server".into(), Box::new(server))];
    let link = |from: &str, to: &str| Connector::new(from.into(), from.into(), to.into(), "out".into(), "in".into());
    let mut simulation = Simulation::post(models, vec![link("door", "server"), link("server", "exit")]);

    let mut departures = 0;
    while departures < JOBS {
        departures += simulation.step()?.iter().filter(|message| message.target_id() == "exit").count();
    }
    Ok(simulation.get_global_time())
}

/// The last job leaves after its own service and those of all whom it finds there.
fn exact_mean() -> f64 {
    let service_first = SERVICE_RATE / (ARRIVAL_RATE + SERVICE_RATE);
    let mut chance_of_finding = [0.0; JOBS];
    chance_of_finding[0] = 1.0;
    for _ in 1..JOBS {
        // The job joins the queue, and then services end until the next arrival comes first.
        chance_of_finding.rotate_right(1);
        for present in (1..JOBS).rev() {
            chance_of_finding[present - 1] += service_first * chance_of_finding[present];
            chance_of_finding[present] *= 1.0 - service_first;
        }
    }
    let found: f64 = (0..).zip(chance_of_finding).map(|(count, chance)| f64::from(count) * chance).sum();
    JOBS as f64 / ARRIVAL_RATE + (found + 1.0) / SERVICE_RATE
}

fn main() -> Result<()> {
    let estimate = Integrator::fixed::<32, 10>(7).try_simulate(last_departure).map_err(|error| error.to_string())?;
    println!("the last job leaves at {estimate}; exactly, at {:.4}", exact_mean());
    assert!((estimate.mean - exact_mean()).abs() < 4.0 * estimate.standard_error);
    Ok(())
}

#[test]
fn every_version_of_rand_draws_the_same() {
    use prenet::simulate::{Draw, Streams, rand08, rand09};

    let mut streams = Streams::fixed::<2, 8>(7);
    let normal = Draw::normal(&mut streams.stream(5).unwrap());
    assert_eq!(rand08::Draw::normal(&mut streams.stream(5).unwrap()), normal);
    let mut boxed: Box<dyn rand::RngCore> = Box::new(streams.stream(5).unwrap().detach([0; 2]).unwrap());
    assert_eq!(rand09::Draw::normal(&mut boxed), normal);

    let share = Integrator::fixed::<1, 10>(7).simulate(|stream| rand::Rng::random::<f64>(stream)).unwrap();
    assert!((share.mean - 0.5).abs() < 1e-4);
}
