//! The command's allocator. A lookup makes hundreds of small allocations, at which `mimalloc` is
//! much the quicker. Large ones stay with the system, which gives them back as they are freed, as
//! the memory budgets assume.

use std::alloc::{GlobalAlloc, Layout, System};

use mimalloc::MiMalloc;

const MOST_SMALL_BYTES: usize = 4096;

struct BySize;

#[global_allocator]
static ALLOCATOR: BySize = BySize;

fn is_small(bytes: usize) -> bool {
    bytes <= MOST_SMALL_BYTES
}

/// Calls a method of the allocator that has the blocks of this layout.
macro_rules! owner {
    ($layout:ident, $method:ident($($argument:expr),*)) => {
        match is_small($layout.size()) {
            true => MiMalloc.$method($($argument),*),
            false => System.$method($($argument),*),
        }
    };
}

// SAFETY: a block is always passed back with its size, so it goes to the allocator that made it.
unsafe impl GlobalAlloc for BySize {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller's promises are those that either allocator asks for.
        unsafe { owner!(layout, alloc(layout)) }
    }

    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        // SAFETY: as for `alloc`.
        unsafe { owner!(layout, alloc_zeroed(layout)) }
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        // SAFETY: as for `alloc`.
        unsafe { owner!(layout, dealloc(block, layout)) }
    }

    unsafe fn realloc(&self, block: *mut u8, layout: Layout, bytes: usize) -> *mut u8 {
        // SAFETY: the caller promises that `bytes` makes a layout with the same alignment. A block
        // that changes hands is copied up to the lesser size, and freed only once it has been.
        unsafe {
            if is_small(layout.size()) == is_small(bytes) {
                return owner!(layout, realloc(block, layout, bytes));
            }
            let moved = self.alloc(Layout::from_size_align_unchecked(bytes, layout.align()));
            if !moved.is_null() {
                moved.copy_from_nonoverlapping(block, layout.size().min(bytes));
                self.dealloc(block, layout);
            }
            moved
        }
    }
}
