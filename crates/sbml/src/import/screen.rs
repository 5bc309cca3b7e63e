//! Refuses whatever could affect the result and would not be read.

use epidtm_model::quoted;
use roxmltree::Document;

use super::xml::{Element, Read};

/// The document's `<model>`, if every element in it is understood or is known to have no effect.
pub(super) fn model<'a>(document: &'a Document<'a>) -> Read<Element<'a>> {
    let root = Element(document.root_element());
    if root.tag() != "sbml" {
        let feature = format!("XML that starts with {}", quoted(&format!("<{}>", root.tag())));
        return Err(root.unsupported(&feature).help("give an SBML file, or an .epi file"));
    }
    let level = root.require("level")?;
    if !["2", "3"].contains(&level) {
        let feature = format!("SBML Level {}", level.escape_debug());
        return Err(root.unsupported(&feature).help("save the model as Level 2 or 3"));
    }
    screen(root, root)?;
    root.child("model").ok_or_else(|| root.error("the SBML file has no `<model>`"))
}

/// Recurses no deeper than [`parts`] allows.
fn screen(element: Element, root: Element) -> Read<()> {
    for namespace in element.0.attributes().filter_map(|attribute| attribute.namespace()) {
        if element.0 != root.0 && is_required(namespace, root) {
            return Err(package(element, namespace));
        }
    }
    let mut seen = Vec::new();
    for child in element.elements().filter(|child| !child.is_remark()) {
        let (tag, namespace) = (child.tag(), child.namespace());
        if is_required(namespace, root) {
            return Err(package(child, namespace));
        }
        if namespace != root.namespace() && root.0.attribute((namespace, "required")).is_some() {
            continue;
        }
        if !parts(element.tag()).split(' ').any(|part| part == tag)
            || (tag != "math" && namespace != root.namespace())
        {
            return Err(child.unsupported(&format!(
                "{} in `<{}>`",
                quoted(&format!("<{tag}>")),
                element.tag()
            )));
        }
        if !element.tag().starts_with("listOf") {
            if seen.contains(&tag) {
                return Err(child.error(format!("`<{}>` has a second `<{tag}>`", element.tag())));
            }
            seen.push(tag);
        }
        match tag {
            "math" if child.elements().nth(1).is_some() || !child.text().is_empty() => {
                return Err(child.error("`<math>` must hold one MathML expression"));
            }
            "math" | "listOfUnitDefinitions" | "listOfCompartmentTypes" | "listOfSpeciesTypes" => {}
            "algebraicRule" if child.math().is_some() => {
                let help = "solve it for one variable, and write that as an assignment rule";
                return Err(child.unsupported("an algebraic rule").help(help));
            }
            "reaction" if child.flag("fast", false)? => {
                let help = "set `fast` to false, and give it large rate constants";
                return Err(child.unsupported("a fast reaction").help(help));
            }
            _ => screen(child, root)?,
        }
    }
    Ok(())
}

/// A package says of itself whether it can change the model's meaning.
fn is_required(namespace: &str, root: Element) -> bool {
    root.0.attribute((namespace, "required")).is_some_and(|value| matches!(value.trim(), "true" | "1"))
}

fn package(element: Element, namespace: &str) -> epidtm_model::Diagnostic {
    let name = namespace.rsplit('/').nth(1).unwrap_or(namespace);
    let help = if name == "comp" { "flatten the model first" } else { "write the model in core SBML" };
    element.unsupported(&format!("the SBML package {}", quoted(name))).help(help)
}

/// The elements that may be inside one.
fn parts(tag: &str) -> &'static str {
    match tag {
        "sbml" => "model",
        "model" => {
            "listOfFunctionDefinitions listOfUnitDefinitions listOfCompartmentTypes listOfSpeciesTypes \
             listOfCompartments listOfSpecies listOfParameters listOfInitialAssignments listOfRules \
             listOfConstraints listOfReactions listOfEvents"
        }
        "listOfFunctionDefinitions" => "functionDefinition",
        "listOfCompartments" => "compartment",
        "listOfSpecies" => "species",
        "listOfParameters" => "parameter",
        "listOfLocalParameters" => "localParameter",
        "listOfInitialAssignments" => "initialAssignment",
        "listOfRules" => "assignmentRule rateRule algebraicRule",
        "listOfConstraints" => "constraint",
        "listOfReactions" => "reaction",
        "reaction" => "listOfReactants listOfProducts listOfModifiers kineticLaw",
        "listOfReactants" | "listOfProducts" => "speciesReference",
        "listOfModifiers" => "modifierSpeciesReference",
        "speciesReference" => "stoichiometryMath",
        "kineticLaw" => "math listOfParameters listOfLocalParameters",
        "listOfEvents" => "event",
        "event" => "trigger delay priority listOfEventAssignments",
        "listOfEventAssignments" => "eventAssignment",
        "functionDefinition" | "initialAssignment" | "assignmentRule" | "rateRule" | "algebraicRule"
        | "constraint" | "stoichiometryMath" | "trigger" | "delay" | "priority" | "eventAssignment" => "math",
        _ => "",
    }
}
