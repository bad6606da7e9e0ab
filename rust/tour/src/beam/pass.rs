//! One beam through all the frames, with the epochs or against them.

use rayon::prelude::*;

use super::branch::{Frame, Scratch};
use super::node::Level;
use super::tree::Tree;
use super::{BranchPoint, Problem, Settings};
use crate::budget::{Shortlist, Tally};
use crate::frames::Frames;
use crate::grid::{FlownLeg, Leg};
use crate::neighbours::{PADDING, Snapshot};
use crate::orbit::ephemeris::Body;
use crate::{Result, Values, Watch};

/// How much of a node's lead in the guiding beam is the lookahead of the nodes at its vertex.
const TRUST: f32 = 1.1;
/// The cut-off lies this far (km/s) below a full beam's last node. It sinks by the second figure in each
/// frame that is not filled, and ever faster while frames are not half filled.
const CUTOFF_STEPS: [f32; 2] = [0.01, 0.02];
/// Fewer nodes than this are extended on one thread, since waking another would cost more than it saves.
const NODES_TO_SHARE: usize = 1500;
/// A quantile of the bonuses is taken from a sample of at most so many.
const SAMPLED_BONUSES: usize = 1000;

/// By frame: the slots of a beam's nodes, and how far each is above the last.
pub type Leads = Vec<Vec<(u32, f32)>>;

/// Which way a pass goes, and what it is told.
#[derive(Clone, Copy, Default)]
pub struct Course<'a> {
    pub backward: bool,
    /// By frame.
    pub branch_points: &'a [Vec<BranchPoint>],
    /// Those of a beam in the other direction, whose best vertices this one favours.
    pub guide: &'a [Vec<(u32, f32)>],
    /// Whether it reports its legs and leads.
    pub reports: bool,
}

/// What one pass found. In a backward one, each leg runs from its later end.
pub struct Pass {
    pub tree: Tree,
    /// By frame, in the order of the pass.
    pub legs: Vec<Vec<FlownLeg>>,
    pub leads: Leads,
    /// Its count of coasts and Lambert solves.
    pub work: u64,
}

/// The rank that a candidate must beat. It follows the previous frame's last node.
struct Cutoff {
    rank: f32,
    sinking: f32,
}

impl Cutoff {
    fn follow(&mut self, beam: &Level, Settings { width, scale, .. }: Settings) {
        let [below, sink] = CUTOFF_STEPS.map(|step| step * scale);
        if let Some(last) = beam.full_at {
            *self = Self { rank: last - below, sinking: 0.0 };
        } else {
            self.sinking = if 2 * beam.nodes.len() < width { 2.0 * self.sinking + sink } else { sink };
            self.rank = (self.rank - self.sinking).max(f32::MIN);
        }
    }
}

/// What a visit to each slot of one frame adds to a node's rank.
struct Bonuses {
    /// The value less the penalty, with the lookahead. It is padded.
    bonus: Vec<f32>,
    lookahead: Vec<f32>,
    /// Each member's slot.
    slots: Vec<u32>,
    /// By member, the value less the penalty. Slots lie in no order, so it is read ahead into the cache.
    net: Vec<f32>,
}

impl Bonuses {
    fn new(members: usize) -> Self {
        Self {
            bonus: vec![0.0; members + PADDING],
            lookahead: vec![0.0; members],
            slots: vec![0; members],
            net: vec![0.0; members],
        }
    }

    fn fill(&mut self, snapshot: &Snapshot, values: &[f32], penalties: &[f32], leads: &[(u32, f32)]) {
        self.lookahead.fill(0.0);
        for &(slot, lead) in leads {
            self.lookahead[slot as usize] = self.lookahead[slot as usize].max(TRUST * lead);
        }
        for (net, (value, penalty)) in self.net.iter_mut().zip(values.iter().zip(penalties)) {
            *net = value - penalty;
        }
        for (slot, &member) in snapshot.members.iter().enumerate() {
            self.bonus[slot] = self.net[member as usize] + self.lookahead[slot];
            self.slots[member as usize] = slot as u32;
        }
    }

    /// The bonus that only one in `rare` passes, or the greatest if that is zero.
    ///
    /// It sets how far each ship looks, so it never exceeds the best value. Where the guiding beam began,
    /// its last node is tens of km/s behind, and such a lookahead would bring most of the belt into reach.
    fn top(&self, rare: usize) -> f32 {
        let count = self.slots.len();
        let step = if rare == 0 { 1 } else { count / SAMPLED_BONUSES + 1 };
        let values = self.bonus.iter().zip(&self.lookahead).map(|(bonus, ahead)| bonus - ahead);
        let best = values.step_by(step).fold(0.0, f32::max);
        if rare == 0 {
            return best;
        }
        let mut sample: Vec<f32> = self.bonus[..count].iter().step_by(step).copied().collect();
        let index = sample.len() / rare;
        sample.select_nth_unstable_by(index, |a, b| b.total_cmp(a)).1.max(0.0).min(best)
    }
}

pub fn pass(problem: &Problem, course: Course, watch: &Watch) -> Result<Pass> {
    let Problem { frames, bodies, values, penalties, settings } = *problem;
    let members = frames.grid.members.len();
    let mut found = Pass {
        tree: Tree::new(members, settings),
        legs: Vec::new(),
        leads: vec![Vec::new(); frames.count()],
        work: 0,
    };
    let mut bonuses = Bonuses::new(members);
    let mut cutoff = Cutoff { rank: f32::MIN, sinking: 0.0 };
    let mut levels: Vec<Level> = Vec::new();
    let mut candidates = Vec::new();
    let mut scratch = Scratch::default();
    for step in 0..frames.count() {
        watch.check()?;
        let number = if course.backward { frames.count() - 1 - step } else { step };
        let snapshot = &*frames.snapshot(bodies, number);
        bonuses.fill(
            snapshot,
            values.row(number),
            penalties,
            course.guide.get(number).map_or(&[], Vec::as_slice),
        );
        let frame = Frame {
            problem,
            number,
            snapshot,
            backward: course.backward,
            bonus: &bonuses.bonus,
            lookahead: &bonuses.lookahead,
            top_bonus: bonuses.top(settings.rare_value),
            cutoff: cutoff.rank,
        };

        // The best of the earlier nodes' children, and of the known routes that pass here.
        levels.retain_mut(|level| frame.cull(level));
        let extend = |scratch: &mut Scratch, level: &mut Level| frame.extend(level, scratch, watch);
        if levels.iter().map(|level| level.nodes.len()).sum::<usize>() < NODES_TO_SHARE {
            levels.iter_mut().try_for_each(|level| extend(&mut scratch, level))?;
        } else {
            levels.par_iter_mut().try_for_each_init(Scratch::default, extend)?;
        }
        for level in &mut levels {
            candidates.append(&mut level.children);
            found.work += std::mem::take(&mut level.work);
        }
        let branch = |point: &BranchPoint| {
            frame.root(bonuses.slots[point.member as usize], point.velocity, point.gain)
        };
        let branches = course.branch_points.get(number).into_iter().flatten().map(branch);
        candidates.extend(branches.filter(|node| node.rank > cutoff.rank));
        let beam = found.tree.select(&frame, &mut candidates, settings.width);
        cutoff.follow(&beam, settings);

        // Tours that start here compete only with each other, so that they are not crowded out at once.
        if course.backward {
            candidates.extend(frame.last_flybys());
        } else {
            candidates.extend(frame.launches());
        }
        let starts = found.tree.select(&frame, &mut candidates, settings.width / 3 + 1);

        let legs = found.tree.take_legs();
        if course.reports {
            let floor = beam.nodes.last().map_or(0.0, |last| last.rank);
            found.leads[number] = beam.nodes.iter().map(|node| (node.slot, node.net - floor)).collect();
            found.legs.push(legs);
        }
        levels.extend([beam, starts]);
    }
    Ok(found)
}

/// The shortlisted routes of one forward beam, and its count of coasts and Lambert solves.
pub fn best_routes(
    frames: &Frames,
    bodies: &[Body],
    values: &Values,
    settings: Settings,
    shortlist: Shortlist,
    watch: &Watch,
) -> Result<(Vec<Vec<Leg>>, u64)> {
    let penalties = &vec![0.0; frames.grid.members.len()];
    let problem = Problem { frames, bodies, values: &values.tabulate(&frames.mjds()), penalties, settings };
    let Pass { tree, work, .. } = pass(&problem, Course::default(), watch)?;
    let tallies: Vec<Tally> = tree.ends.iter().map(|end| end.tally).collect();
    Ok((shortlist.choose(&tallies, |node| tree.route(node)), work))
}
