//! Machine code that is compiled ahead of time, as data that can be written to a file.

use crate::analysis::Analysis;
use crate::fusing::{Recipe, Topology};
use crate::image::{self, LoadedImage, Processor};
use crate::inventory::{ConstantKey, Inventory};
use crate::{CodegenError, Compiled, FusedImages, Outline, describe, fuse, generate};
use compsim_ir::{ConstantId, Verified};
use compsim_runtime::fault::FaultCode;
use compsim_runtime::network::Network;
use compsim_runtime::types::TypeId;
use compsim_runtime::value::Value;
use serde::{Deserialize, Serialize};
use std::sync::Arc;

#[derive(Clone, PartialEq, Serialize, Deserialize)]
pub struct StoredCode {
    /// What the processor must have, by cranelift's names.
    features: Vec<String>,
    image: Vec<u8>,
    outline: Outline,
    constants: Vec<(u32, StoredConstant)>,
    fault_codes: Vec<FaultCode>,
    /// The key of a topology, and the image for it.
    fused: Option<(String, Vec<u8>)>,
}

#[derive(Clone, PartialEq, Serialize, Deserialize)]
enum StoredConstant {
    Declared(u32),
    Literal(String),
}

/// Compiles a program for any of its networks, and this one fused if it is small.
pub fn precompile(
    program: &Arc<Verified>,
    constants: &[Value],
    network: &Network,
    processor: Processor,
) -> Result<StoredCode, CodegenError> {
    let isa = image::target(processor)?;
    let analysis = Analysis::new(program, constants);
    let (inventory, image, outline) = generate(&analysis, &*isa)?;
    let recipe = Topology::of(&analysis, network).and_then(|topology| Recipe::new(&analysis, topology));
    let fused =
        recipe.and_then(|recipe| Some((recipe.topology.key(), fuse(&analysis, &inventory, &outline, &recipe, &*isa)?)));
    let stored = |key: &ConstantKey| match key {
        ConstantKey::Declared(id) => StoredConstant::Declared(id.0),
        ConstantKey::Literal(text) => StoredConstant::Literal(text.to_string()),
    };
    Ok(StoredCode {
        features: image::features(&*isa),
        image,
        outline,
        constants: inventory.constants.iter().map(|(key, ty)| (ty.0, stored(key))).collect(),
        fault_codes: inventory.fault_codes,
        fused,
    })
}

impl StoredCode {
    /// What the code needs and this processor lacks.
    pub fn missing_features(&self) -> Result<Vec<&str>, CodegenError> {
        let present = image::features(&*image::target(Processor::This)?);
        Ok(self.features.iter().filter(|needed| !present.contains(needed)).map(String::as_str).collect())
    }

    /// # Safety
    /// No feature is missing, and this build of the compiler made the code from this program. Since then the program
    /// may have got more pure functions, constants, labels and types, but no record with a base.
    pub unsafe fn restore(&self, program: &Arc<Verified>, constants: &[Value]) -> Result<Compiled, CodegenError> {
        let analysis = Analysis::new(program, constants);
        let mut inventory = Inventory::default();
        inventory.fault_codes.clone_from(&self.fault_codes);
        for (ty, constant) in &self.constants {
            let key = match constant {
                StoredConstant::Declared(id) => ConstantKey::Declared(ConstantId(*id)),
                StoredConstant::Literal(text) => ConstantKey::Literal(text.clone().into()),
            };
            inventory.constant(key, TypeId(*ty), analysis.words(TypeId(*ty)).len());
        }
        let fused = FusedImages::default();
        if let Some((key, image)) = &self.fused {
            fused.insert(key.clone(), LoadedImage::new(image)?);
        }
        Ok(Compiled {
            executable: describe(&analysis, &inventory, &self.outline),
            code: LoadedImage::new(&self.image)?,
            first_image: None,
            fused,
            analysis,
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_feature_that_the_processor_lacks_is_named() {
        let program = Arc::new(Verified::new(Default::default()).unwrap());
        let compile = |processor| precompile(&program, &[], &Network::default(), processor).unwrap();
        let mut similar = compile(Processor::Similar);
        let any = compile(Processor::Any);
        assert!(any.features.is_empty() && similar.features.iter().all(|feature| !feature.contains("avx512")));
        assert_eq!(similar.missing_features(), Ok(vec![]));
        similar.features.push("telepathy".to_owned());
        assert_eq!(similar.missing_features(), Ok(vec!["telepathy"]));
    }
}
