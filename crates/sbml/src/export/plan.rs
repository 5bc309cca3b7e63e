//! Which of the graph's nodes get an SBML id.

use epidtm_model::{Id, Model, Node, Target, Trigger, name_key};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::names::{Names, is_id};

/// An expression that is used twice is written twice, unless it has more nodes than this.
const LARGEST_REPEATED: usize = 24;
/// Readers of SBML recurse, and so does the writer.
const DEEPEST: usize = 40;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Course {
    Constant,
    SetByEvents,
    /// It follows the time, the compartments or what events set.
    Rule,
}

pub(super) struct Parameter {
    pub id: String,
    pub name: String,
    pub value: Id,
    pub course: Course,
}

pub(super) struct Plan {
    pub names: Names,
    /// The id of each compartment's species.
    pub species: Vec<String>,
    pub parameters: Vec<Parameter>,
    /// The parameter that stands for a node.
    pub named: FxHashMap<Id, usize>,
}

impl Plan {
    pub fn of(model: &Model) -> Self {
        let mut names = Names::default();
        let species = model.compartments.iter().map(|own| names.fresh(&id_for(&own.name))).collect();
        let mut plan = Self { names, species, parameters: Vec::new(), named: FxHashMap::default() };
        let (graph, derived) = (&model.graph, model.derived());
        let mut roots = written(model);
        roots.extend(derived.iter().map(|own| own.node));
        let mut uses = FxHashMap::<Id, usize>::default();
        roots.iter().for_each(|&root| *uses.entry(root).or_default() += 1);
        roots.extend(model.constants.iter().map(|constant| constant.node));
        let ids = graph.reachable(&roots);
        for operand in ids.iter().flat_map(|&id| operands(model, id)) {
            *uses.entry(operand).or_default() += 1;
        }

        let courses = courses(model, &ids);
        // A start value is its species' own, and is a parameter only if something else uses it.
        for constant in model.constants.iter().filter(|own| !own.is_start || uses.contains_key(&own.node)) {
            let Node::Constant(_, value) = *graph.node(constant.node) else { continue };
            plan.add(&constant.name, Some(constant.node), value, courses[&constant.node]);
        }
        for own in derived {
            let is_alias =
                graph.node(own.node).operands().next().is_none() || plan.named.contains_key(&own.node);
            plan.add(own.name, Some(own.node).filter(|_| !is_alias), own.node, Course::Rule);
        }
        plan.name_parts(model, &ids, &uses, &courses);
        plan
    }

    /// Keeps the file's size in proportion to the graph's, and its nesting shallow.
    fn name_parts(
        &mut self,
        model: &Model,
        ids: &[Id],
        uses: &FxHashMap<Id, usize>,
        courses: &FxHashMap<Id, Course>,
    ) {
        let mut shapes = FxHashMap::<Id, (usize, usize)>::default();
        for &id in ids {
            let node = model.graph.node(id);
            let (mut size, mut depth) = (if let Node::Curve(..) = node { LARGEST_REPEATED } else { 1 }, 1);
            for (place, operand) in operands(model, id).into_iter().enumerate() {
                let (own_size, own_depth) = shapes.get(&operand).copied().unwrap_or((1, 1));
                let is_continued = place == 0 && continues(node, model.graph.node(operand));
                size += own_size;
                depth = depth.max(own_depth + usize::from(!is_continued));
            }
            let is_repeated = uses.get(&id).is_some_and(|&count| count > 1);
            if self.named.contains_key(&id) || matches!(node, Node::Constant(..)) {
                continue;
            } else if depth > DEEPEST || (is_repeated && size > LARGEST_REPEATED) {
                self.add(&format!("part_{}", self.parameters.len()), Some(id), id, courses[&id]);
            } else {
                shapes.insert(id, (size, depth));
            }
        }
    }

    fn add(&mut self, name: &str, node: Option<Id>, value: Id, course: Course) {
        self.named.extend(node.map(|node| (node, self.parameters.len())));
        self.parameters.push(Parameter {
            id: self.names.fresh(&id_for(name)),
            name: name.into(),
            value,
            course,
        });
    }
}

/// Whether a sum or a product goes on in its first operand, so that one `<apply>` holds both.
pub(super) fn continues(node: &Node, first: &Node) -> bool {
    matches!((node, first), (Node::Add(..), Node::Add(..)) | (Node::Mul(..), Node::Mul(..)))
}

/// Which compartments have flows, and so no rate rule.
pub(super) fn have_flows(model: &Model) -> Vec<bool> {
    let mut have_flows = vec![false; model.compartments.len()];
    model.flows.iter().flat_map(|flow| [flow.from, flow.to]).flatten().for_each(|end| have_flows[end] = true);
    have_flows
}

/// The expressions of reactions, rate rules and events. One that is written twice or more is listed twice.
fn written(model: &Model) -> Vec<Id> {
    let mut roots: Vec<Id> = model.reactions.iter().map(|reaction| reaction.rate).collect();
    let equations = model.compartments.iter().zip(have_flows(model)).filter(|(_, has_flows)| !has_flows);
    roots.extend(equations.map(|(compartment, _)| compartment.rate));
    for event in &model.events {
        roots.extend(event.roots());
        if matches!(&event.trigger, Trigger::At(times) if times.len() > 1) {
            roots.extend(event.assignments.iter().map(|assignment| assignment.value));
        }
    }
    roots
}

fn operands(model: &Model, id: Id) -> Vec<Id> {
    let node = model.graph.node(id);
    super::math::idiom(&model.graph, node).map_or_else(|| node.operands().collect(), |(_, operands)| operands)
}

fn courses(model: &Model, ids: &[Id]) -> FxHashMap<Id, Course> {
    let assignments = model.events.iter().flat_map(|event| &event.assignments);
    let targets: FxHashSet<Target> = assignments.map(|assignment| assignment.target).collect();
    let mut courses = FxHashMap::default();
    for &id in ids {
        let node = model.graph.node(id);
        let course = match *node {
            Node::Constant(index, _) if targets.contains(&Target::Constant(index)) => Course::SetByEvents,
            Node::Constant(index, _) if model.constants[index].is_start => Course::Constant,
            _ if model.graph.varies(id) || node.operands().any(|id| courses[&id] != Course::Constant) => {
                Course::Rule
            }
            _ => Course::Constant,
        };
        courses.insert(id, course);
    }
    courses
}

/// `β₁` gives `beta1`, `S[child]` gives `S_child`, and `x'(0)` gives `x_prime_0`.
pub(super) fn id_for(name: &str) -> String {
    let spelled = if name.is_ascii() { name.into() } else { name_key(name) };
    let id = spelled
        .replace('\'', "_prime")
        .replace([']', ')'], "")
        .replace(|c: char| !c.is_ascii_alphanumeric(), "_");
    if is_id(&id) { id } else { format!("_{id}") }
}
