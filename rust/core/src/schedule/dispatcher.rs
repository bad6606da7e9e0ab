//! The objective of the paper's dispatcher (sections 4.1 to 4.3).

use crate::rules::Rules;

/// One opportunity of the rendezvous table.
#[derive(Clone, Copy, Debug)]
pub struct Offer {
    /// The flyby's number, counting through the ships' tours in order.
    pub flyby: u32,
    pub station: u32,
    pub arrival: f64,
    pub mass: f64,
}

/// The 25 variables of section 4, for 12 stations.
#[derive(Clone, Copy)]
pub struct Genes<'a> {
    /// Stations are built in the order of these numbers.
    pub ranks: &'a [f64],
    /// How many asteroids each station gets at first, in the order of building.
    pub counts: &'a [f64],
    pub gap_days: f64,
}

impl<'a> Genes<'a> {
    pub fn split(row: &'a [f64]) -> Self {
        let stations = row.len() / 2;
        Self { ranks: &row[..stations], counts: &row[stations..2 * stations], gap_days: row[2 * stations] }
    }
}

pub struct Dispatcher {
    rules: Rules,
    ring_au: f64,
    offers: Vec<Offer>,
    /// For each station, the arrival, flyby and number of its offers, earliest first.
    queues: Vec<Vec<(f64, u32, u32)>>,
    /// For each ship, its Δv if it stops after 0, 1, 2, ... flybys.
    trimmed_delta_v: Vec<Vec<f64>>,
}

#[derive(Clone, Default)]
struct Site {
    station: usize,
    /// Lightest first.
    offers: Vec<u32>,
    mass: f64,
    first: f64,
    last: f64,
}

struct Allocation<'a> {
    dispatcher: &'a Dispatcher,
    gap_days: f64,
    /// In the order of building.
    sites: Vec<Site>,
    assigned: Vec<bool>,
}

impl Allocation<'_> {
    fn offer(&self, number: u32) -> &Offer {
        &self.dispatcher.offers[number as usize]
    }

    fn add(&mut self, site: usize, number: u32) {
        let offer = *self.offer(number);
        let index = self.sites[site].offers.partition_point(|&other| self.offer(other).mass < offer.mass);
        let site = &mut self.sites[site];
        site.offers.insert(index, number);
        (site.mass, site.first, site.last) =
            (site.mass + offer.mass, site.first.min(offer.arrival), site.last.max(offer.arrival));
        self.assigned[offer.flyby as usize] = true;
    }

    /// Gives a site up to `count` free asteroids, the earliest that fit between its neighbours.
    fn fill(&mut self, site: usize, count: usize) -> bool {
        let open = self.sites[..site]
            .iter()
            .fold(f64::NEG_INFINITY, |epoch, before| epoch.max(before.last + self.gap_days));
        let close = self.sites[site + 1..]
            .iter()
            .fold(f64::INFINITY, |epoch, after| epoch.min(after.first - self.gap_days));
        let queue = &self.dispatcher.queues[self.sites[site].station];
        let mut added = 0;
        for &(arrival, flyby, number) in &queue[queue.partition_point(|entry| entry.0 < open)..] {
            if arrival > close || added == count {
                break;
            }
            if !self.assigned[flyby as usize] {
                self.add(site, number);
                added += 1;
            }
        }
        added > 0
    }

    /// Frees each site's lightest asteroids for as long as it keeps at least `floor`.
    fn shed(&mut self, floor: f64) {
        let offers = &self.dispatcher.offers;
        for site in &mut self.sites {
            while let Some(lightest) = site
                .offers
                .first()
                .map(|&number| offers[number as usize])
                .filter(|offer| site.mass - offer.mass > floor)
            {
                site.offers.remove(0);
                self.assigned[lightest.flyby as usize] = false;
                let arrivals = site.offers.iter().map(|&number| offers[number as usize].arrival);
                (site.first, site.last) = arrivals
                    .fold((f64::INFINITY, f64::NEG_INFINITY), |(first, last), arrival| {
                        (first.min(arrival), last.max(arrival))
                    });
                site.mass -= lightest.mass;
            }
        }
    }

    fn lightest(&self) -> usize {
        (0..self.sites.len()).min_by(|&a, &b| self.sites[a].mass.total_cmp(&self.sites[b].mass)).unwrap_or(0)
    }

    /// Section 4.2. It ends because each pass makes the lightest station heavier and no other as light.
    fn rebalance(&mut self) {
        loop {
            self.shed(self.sites.iter().map(|site| site.mass).sum::<f64>() / self.sites.len() as f64);
            let lightest = self.lightest();
            if !self.fill(lightest, 1) {
                self.shed(self.sites[lightest].mass);
                if !self.fill(lightest, 1) {
                    return;
                }
            }
        }
    }

    /// J, with each chain trimmed after its last assigned asteroid (section 4.3).
    fn score(&self) -> f64 {
        let mut rest = &self.assigned[..];
        let trimmed = self.dispatcher.trimmed_delta_v.iter().map(|costs| {
            let (own, others) = rest.split_at(costs.len() - 1);
            rest = others;
            costs[own.iter().rposition(|&used| used).map_or(0, |last| last + 1)]
        });
        let score = self.dispatcher.rules.score(
            self.sites[self.lightest()].mass,
            self.dispatcher.ring_au,
            &trimmed.collect::<Vec<_>>(),
        );
        score - self.sites.iter().filter(|site| site.offers.is_empty()).count() as f64
    }
}

impl Dispatcher {
    pub fn new(rules: Rules, ring_au: f64, offers: Vec<Offer>, trimmed_delta_v: Vec<Vec<f64>>) -> Self {
        let mut queues = vec![Vec::new(); rules.stations];
        for (number, offer) in offers.iter().enumerate() {
            queues[offer.station as usize].push((offer.arrival, offer.flyby, number as u32));
        }
        queues.iter_mut().for_each(|queue| queue.sort_by(|a, b| a.0.total_cmp(&b.0)));
        Self { rules, ring_au, offers, queues, trimmed_delta_v }
    }

    /// Section 4.1, and then 4.2.
    fn allocate(&self, genes: Genes) -> Allocation<'_> {
        let mut order: Vec<usize> = (0..self.rules.stations).collect();
        order.sort_by(|&a, &b| genes.ranks[a].total_cmp(&genes.ranks[b]));
        let site =
            |station| Site { station, first: f64::INFINITY, last: f64::NEG_INFINITY, ..Site::default() };
        let mut allocation = Allocation {
            dispatcher: self,
            gap_days: genes.gap_days,
            sites: order.into_iter().map(site).collect(),
            assigned: vec![false; self.trimmed_delta_v.iter().map(|costs| costs.len() - 1).sum()],
        };
        for (site, &count) in genes.counts.iter().enumerate() {
            allocation.fill(site, count as usize);
        }
        allocation.rebalance();
        allocation
    }

    /// The estimated J. Where stations stay empty it is minus their number, to guide an optimiser.
    pub fn score(&self, genes: Genes) -> f64 {
        self.allocate(genes).score()
    }

    /// The numbers of the offers that each station takes, in the order of building.
    pub fn assign(&self, genes: Genes) -> Vec<Vec<u32>> {
        self.allocate(genes).sites.into_iter().map(|site| site.offers).collect()
    }
}
