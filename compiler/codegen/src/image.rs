//! Compiling cranelift functions into one block of code that can lie anywhere, and making that block executable.

use crate::CodegenError;
use cranelift_codegen::control::ControlPlane;
use cranelift_codegen::ir::{ExternalName, Function};
use cranelift_codegen::isa::{OwnedTargetIsa, TargetIsa};
use cranelift_codegen::settings::{self, Configurable};
use cranelift_codegen::{Context, FinalizedRelocTarget};
use cranelift_jit::{JITBuilder, JITModule};
use cranelift_module::{Module, default_libcall_names};
use std::fmt::Debug;
use std::sync::Mutex;

const ALIGNMENT: u32 = 64;
/// What a call takes beyond the frame that cranelift reports: the return address and the frame pointer, with slack.
const CALL_BYTES: usize = 64;

fn failure(cause: impl Debug) -> CodegenError {
    CodegenError(format!("{cause:?}"))
}

/// What code is to run on.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Processor {
    This,
    /// One like this, but maybe without its rarer vector instructions, which gain models nothing.
    Similar,
    /// Any of this architecture.
    Any,
}

/// The optional features that code for a target may use.
pub fn features(isa: &dyn TargetIsa) -> Vec<String> {
    let enabled = isa.isa_flags().into_iter().filter(|flag| flag.as_bool() == Some(true));
    enabled.filter_map(|flag| flag.name.strip_prefix("has_")).map(str::to_owned).collect()
}

pub fn target(processor: Processor) -> Result<OwnedTargetIsa, CodegenError> {
    let mut flags = settings::builder();
    let verifies = if cfg!(debug_assertions) { "true" } else { "false" };
    for (name, value) in [("opt_level", "speed"), ("enable_verifier", verifies), ("unwind_info", "false")] {
        flags.set(name, value).map_err(failure)?;
    }
    let isa = cranelift_native::builder_with_options(processor != Processor::Any);
    let mut isa = isa.map_err(|cause| CodegenError(cause.to_owned()))?;
    if processor == Processor::Similar {
        let is_rare = |name: &&str| name.starts_with("has_avx512") || name.contains("vnni");
        for name in isa.iter().map(|setting| setting.name).filter(is_rare).collect::<Vec<_>>() {
            isa.set(name, "false").map_err(failure)?;
        }
    }
    let isa = isa.finish(settings::Flags::new(flags)).map_err(failure)?;
    if isa.pointer_bits() == 64 { Ok(isa) } else { Err(CodegenError("it needs a 64-bit processor".to_owned())) }
}

pub struct PlacedFunction {
    pub offset: usize,
    pub frame_bytes: usize,
}

pub struct Image {
    pub bytes: Vec<u8>,
    pub functions: Vec<PlacedFunction>,
}

impl Image {
    /// The functions name each other by their indices, and nothing else.
    pub fn link(functions: Vec<Function>, isa: &dyn TargetIsa) -> Result<Image, CodegenError> {
        let mut text = isa.text_section_builder(functions.len());
        let mut context = Context::new();
        let mut placed = Vec::new();
        for function in functions {
            context.clear();
            context.func = function;
            context.compile(isa, &mut ControlPlane::default()).map_err(|error| failure(error.inner))?;
            let buffer = &context.compiled_code().expect("it has just been compiled").buffer;
            let offset = text.append(true, buffer.data(), ALIGNMENT, &mut ControlPlane::default());
            for relocation in buffer.relocs() {
                let FinalizedRelocTarget::ExternalName(ExternalName::User(name)) = relocation.target else {
                    return Err(failure(relocation));
                };
                let callee = context.func.params.user_named_funcs()[name].index as usize;
                if !text.resolve_reloc(
                    offset + u64::from(relocation.offset),
                    relocation.kind,
                    relocation.addend,
                    callee,
                ) {
                    return Err(failure(relocation));
                }
            }
            let frame = buffer.frame_layout().ok_or_else(|| CodegenError("a frame has no size".to_owned()))?;
            let frame_bytes = frame.frame_to_fp_offset as usize + CALL_BYTES;
            placed.push(PlacedFunction { offset: offset as usize, frame_bytes });
        }
        Ok(Image { bytes: text.finish(&mut ControlPlane::default()), functions: placed })
    }
}

pub struct LoadedImage {
    address: usize,
    /// Owns the memory. It is touched only on drop; the lock is there to let threads share the image.
    module: Mutex<Option<JITModule>>,
}

impl LoadedImage {
    pub fn new(bytes: &[u8]) -> Result<LoadedImage, CodegenError> {
        let mut module = JITModule::new(JITBuilder::with_isa(target(Processor::This)?, default_libcall_names()));
        let id = module.declare_anonymous_function(&module.make_signature()).map_err(failure)?;
        // A program without models has no code, but an empty block cannot be mapped.
        let bytes = if bytes.is_empty() { &[0] } else { bytes };
        module.define_function_bytes(id, ALIGNMENT.into(), bytes, &[]).map_err(failure)?;
        module.finalize_definitions().map_err(failure)?;
        Ok(LoadedImage { address: module.get_finalized_function(id) as usize, module: Mutex::new(Some(module)) })
    }

    pub fn address(&self) -> *const u8 {
        self.address as *const u8
    }
}

impl Drop for LoadedImage {
    fn drop(&mut self) {
        if let Some(module) = self.module.get_mut().ok().and_then(Option::take) {
            // SAFETY: every run keeps its image alive, so none of its code is running or can be called again.
            unsafe { module.free_memory() };
        }
    }
}
